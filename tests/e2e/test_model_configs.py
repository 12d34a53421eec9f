"""Models' own configurations. Each is written here with its project's keys, and unusual values."""
import json
from pathlib import Path

import numpy as np
import pytest
import yaml

import models
import pghi
from harness import Server, invert, refusal, report, run
from models import MODELS, assert_restored, centered, log, slaney, speech

HIFIGAN = {"resblock": "1", "num_mels": 64, "num_freq": 1025, "n_fft": 512, "hop_size": 120,
           "win_size": 480, "sampling_rate": 16000, "fmin": 40, "fmax": None, "fmax_for_loss": 99}
COQUI = {"fft_size": 512, "win_length": 480, "hop_length": 120, "frame_shift_ms": None,
         "sample_rate": 16000, "preemphasis": 0.97, "ref_level_db": 25, "min_level_db": -120,
         "num_mels": 64, "mel_fmin": 40.0, "mel_fmax": None, "spec_gain": 20, "signal_norm": True,
         "symmetric_norm": False, "max_norm": 2.0, "power": 1.5, "do_trim_silence": False}
WAVEGAN = {"sampling_rate": 16000, "fft_size": 512, "hop_size": 120, "win_length": 480,
           "window": "hann", "num_mels": 64, "fmin": 40, "fmax": None, "format": "hdf5"}
ESPNET = {"fs": "16k", "n_fft": 512, "win_length": 480, "hop_length": 120, "n_mels": 64, "fmin": 40,
          "fmax": None}
VOCOS = {"class_path": "vocos.feature_extractors.MelSpectrogramFeatures", "init_args": {
    "sample_rate": 16000, "n_fft": 512, "hop_length": 120, "n_mels": 64, "padding": "same"}}
TACOTRON2 = {"sampling_rate": 16000, "filter_length": 512, "hop_length": 120, "win_length": 480,
             "n_mel_channels": 64, "mel_fmin": 40.0, "mel_fmax": 8000.0, "max_wav_value": 32768.0,
             "max_seq_len": 1000, "fft_conv1d_filter_size": 1024}
DIFFSINGER = {"base_config": ["configs/base.yaml"], "audio_sample_rate": 16000, "fft_size": 512,
              "audio_num_mel_bins": 64, "hop_size": 120, "win_size": 512, "fmin": 40, "fmax": 8000,
              "mel_base": "e", "mel_vmin": -14, "spec_min": [-12]}
BANK = slaney(16000, 512, 64, 40)


def bands(audio):
    return BANK @ centered(audio, 512, 120, 480)


def like_hifigan(audio):
    return BANK @ np.sqrt(centered(audio, 512, 120, 480, margin=196) ** 2 + 1e-9)


def like_vocos(audio):
    return models.htk(16000, 512, 64) @ centered(audio, 512, 120, margin=196)


def emphasized(audio):
    return bands(models.emphasized(audio))


# A configuration; then the magnitudes that its project's code makes, and what it stores of them.
CASES = {
    "hifigan.json": (HIFIGAN, like_hifigan, lambda q: log(q, 1e-5)),
    "bigvgan.json": ({**HIFIGAN, "activation": "snakebeta"}, like_hifigan, lambda q: log(q, 1e-5)),
    "coqui.json": ({"model": "tacotron2", "max_seq_len": float("inf"), "audio": COQUI}, emphasized,
                   lambda q: (2 * (models.decibels(q, 1e-8) - 25 + 120) / 120).clip(0, 2)),
    "coqui-ln.json": ({"audio": {**COQUI, "signal_norm": False, "log_func": "np.log",
                                 "spec_gain": 3}},
                      emphasized, lambda q: 3 * log(q, 1e-8)),
    "coqui-ms.json": ({"audio": {**COQUI, "hop_length": None, "win_length": None, "spec_gain": 1,
                                 "frame_length_ms": 30, "frame_shift_ms": 7.5}}, emphasized,
                      lambda q: 2 * (np.log10(q) - 25 + 120) / 120),
    "tacotron2.json": (TACOTRON2, bands, lambda q: log(q, 1e-5)),
    "diffsinger.yaml": (DIFFSINGER, lambda x: BANK @ centered(x, 512, 120, margin=196),
                        lambda q: log(q, 1e-5).T),
    "diffsinger-10.yaml": ({**DIFFSINGER, "mel_base": 10, "win_size": 480},
                           lambda x: BANK @ centered(x, 512, 120, 480, margin=180),
                           lambda q: log(q, 1e-5).T / np.log(10)),
    "wavegan.yaml": (WAVEGAN, bands, lambda q: np.log10(q).T),
    "espnet-tts.yaml": ({"feats_extract": "fbank", "feats_extract_conf": ESPNET, "normalize": None,
                         "token_list": ["<blank>", "?", "\u306e", "\u0431 \u0432", "="]},
                        bands, lambda q: np.log10(q).T),
    "espnet-vits.yaml": ({"feats_extract": "linear_spectrogram", "normalize": None,
                          "feats_extract_conf": {"n_fft": 512, "hop_length": 120,
                                                 "win_length": None},
                          "tts_conf": {"sampling_rate": 16000}},
                         lambda x: centered(x, 512, 120), lambda q: q.T),
    "espnet-asr.yaml": ({"frontend": "default", "frontend_conf": ESPNET, "normalize": None},
                        lambda x: (BANK @ centered(x, 512, 120, 480) ** 2) ** 0.5,
                        lambda q: log(q ** 2, 1e-10).T),
    "vocos.yaml": ({"feature_extractor": VOCOS}, like_vocos, np.log),
    "vocos-training.yaml": ({"data": {}, "trainer": {}, "model": {"init_args": {
        "feature_extractor": VOCOS}}}, like_vocos, np.log),
    "speecht5.json": ({"feature_extractor_type": "SpeechT5FeatureExtractor", "hop_length": 8,
                       "win_length": 32, "num_mel_bins": 64, "fmin": 40, "fmax": 8000},
                      lambda x: BANK @ centered(x, 512, 128), lambda q: np.log10(q).T),
    "whisper.json": ({"feature_extractor_type": "WhisperFeatureExtractor", "feature_size": 128},
                     lambda x: (slaney(16000, 400, 128) @ centered(x, 400, 160)[:,
                                                                                :-1] ** 2) ** 0.5,
                     lambda q: models.whisper(q ** 2)),
    "ast.json": ({"feature_extractor_type": "ASTFeatureExtractor", "mean": -6.8, "std": 5.5},
                 MODELS["ast"].magnitudes, lambda q: (log(q ** 2, 2 ** -23).T + 6.8) / 11),
    "speech2text.json": ({"feature_extractor_type": "Speech2TextFeatureExtractor",
                          "do_ceptral_normalize": False},
                         MODELS["kaldi"].magnitudes, lambda q: 2 * np.log(32768 * q).T),
}


def save(name, config):
    text = json.dumps(config) if name.endswith("json") else yaml.dump(config, allow_unicode=True)
    Path(name).write_text(text)
    return name


@pytest.mark.parametrize("name", CASES)
@pytest.mark.filterwarnings("error::pghi.PghiWarning")
def test_a_configuration_in_both_directions(client, name):
    config, magnitudes, store = CASES[name]
    original = speech(16000)
    values = store(magnitudes(original))
    audio, found = invert(values, "--config", save(name, config))
    assert found["warnings"] == [] and found["transform"]["sample_rate"] == 16000
    assert_restored(original, audio, magnitudes, -19)
    for given in (name, Path(name), config):
        assert np.array_equal(client.invert(values, config=given), audio)
    time = -2 if found["transform"]["layout"] == "frames-bins" else -1
    pieces = client.stream(np.array_split(values, 7, time), config=name)
    assert_restored(original, np.concatenate(list(pieces)), magnitudes, -19)
    ours = client.analyze(original, config=config)
    assert np.quantile(abs(ours - values), 0.99) < 1e-3 * np.ptp(values)


def test_a_configuration_in_a_stream_of_known_length():
    values = np.stack([np.log10(bands(speech(16000)))] * 3)
    with Server("--max-channels 2") as small, pghi.Client(small.address) as client:
        for array in (values, values.swapaxes(1, 2)):
            with pytest.warns(pghi.PghiWarning, match="mel_power"):
                result = client.reconstruct(array, config={**WAVEGAN, "mel_power": 1})
            assert "delay_samples" in result.report
            assert_restored(speech(16000), result.audio[2], bands, -19)


def options(config, name="a.json"):
    return report("info --config", save(name, config))


def test_flags_override_it():
    values = np.log(bands(speech(16000)))
    found = invert(values, "--hop 100 --scale log --config", save("a.json", {"audio": COQUI}))[1]
    assert found["transform"]["hop"] == 100 and "stored_range" not in found["values"]
    assert "leave one of them out" in refusal(
        "invert values.npy -o a.npy --config a.json --preset nemo")
    np.save("in.npy", speech(8000))
    assert "works at 16000 Hz, not at 8000" in run(
        "analyze in.npy -o a.npz --config a.json --sample-rate 8000").stderr
    assert "stores its own" in refusal("invert a.npz -o a.npy --config a.json")
    assert "--config" in refusal("invert values.npy --config a.json -o a.json --format npy")


@pytest.mark.parametrize("config, part", [
    ({**HIFIGAN, "preemphasis": 0.97, "mel_base": "e"}, '"mel_base", "preemphasis"'),
    ({**WAVEGAN, "log_base": None}, "log_base is null"),
    ({**TACOTRON2, "preemphasis": 0.97}, '"preemphasis"'),
    ({key: DIFFSINGER[key] for key in DIFFSINGER.keys() - {"mel_base"}}, "taken for 10"),
    ({"audio": {**COQUI, "novelty": 1}}, '"audio.novelty"'),
    ({"audio": {**COQUI, "stats_path": "scale_stats.npy"}}, "audio.stats_path"),
    ({"feats_extract": "fbank", "feats_extract_conf": ESPNET}, "--mean and --std"),
    ({"frontend_conf": {**ESPNET, "frontend_conf": {"use_wpe": True}}, "normalize": None},
     '"frontend_conf.frontend_conf"'),
    ({"feature_extractor_type": "WhisperFeatureExtractor", "stride": 2}, '"stride"')])
def test_a_setting_that_is_not_used_is_named(config, part):
    (warning,) = options(config)["warnings"]
    assert warning.startswith("--config: ") and part in warning


def test_what_only_analysis_would_miss_is_named_there(client):
    config = {"audio": {**COQUI, "do_trim_silence": True}}
    assert options(config)["warnings"] == []
    with pytest.warns(pghi.PghiWarning, match="do_trim_silence"):
        client.analyze(speech(16000), config=config)


@pytest.mark.parametrize("config, part", [
    ({**HIFIGAN, "hop_size": "256"}, 'hop_size is "256"'),
    ({**HIFIGAN, "n_fft": 0.5}, "n_fft is 0.5"),
    ({"n_fft": 512, "hop_size": 128}, "is missing"), ({**WAVEGAN, "window": "kaiser"}, "--window"),
    ({**WAVEGAN, "log_base": 2}, "log_base is 2"), ({**DIFFSINGER, "mel_base": 2}, "mel_base is 2"),
    ({"audio": {**COQUI, "max_norm": -1}}, "max_norm"),
    ({"audio": {**COQUI, "stft_pad_mode": "edge"}}, "stft_pad_mode"),
    ({"model": "xtts", "audio": COQUI}, "code of its own"), ({"audio": 7}, "audio is 7"),
    ({"feature_extractor": {"class_path": "vocos.EncodecFeatures"}}, "EncodecFeatures"),
    ({"feature_extractor_type": "Wav2Vec2FeatureExtractor"}, "Wav2Vec2FeatureExtractor"),
    ({**WAVEGAN, "window": None}, "window is null"),
    ({"tts": "tacotron2", "tts_conf": {}}, "that training wrote"),
    ({"learning_rate": 1}, "its keys are not those of"), ([1], "its keys are not those of")])
def test_a_setting_that_cannot_be_honoured_is_refused(client, config, part):
    assert part in refusal("info --config", save("a.json", config))
    with pytest.raises(pghi.InvalidArgumentError, match="^config: "):
        client.invert(np.ones((64, 9)), config="a.json")


@pytest.mark.parametrize("config", [
    {"learning_rate": 1}, {"tts": "tacotron2", "tts_conf": {}}, {"model": "xtts", "audio": COQUI},
    {**WAVEGAN, "window": "kaiser"}, {**WAVEGAN, "log_base": 2}, {"audio": {"rate": 1}},
    {"feature_extractor_type": "ClapFeatureExtractor"}, {"frontend": "s3prl", "frontend_conf": {}},
    {"feats_extract": "ying"}, {"feature_extractor": {"class_path": "my.Features"}}])
def test_a_configuration_that_is_not_known_points_to_identify(config):
    assert "identify" in refusal("info --config", save("a.json", config))
    with pytest.raises(pghi.InvalidArgumentError, match=r"pghi\.identify"):
        pghi.invert(np.ones((64, 9)), config=config)


def test_diffsingers_bands_either_way_round(client):
    config, magnitudes, store = CASES["diffsinger.yaml"]
    values = store(magnitudes(speech(16000)))
    assert np.array_equal(client.invert(values.T, config=config),
                          client.invert(values, config=config))


def test_the_ways_that_such_files_are_written():
    expected = options(WAVEGAN)
    text = yaml.dump(WAVEGAN)
    for content in (
            text.encode("utf-16"), text.replace("\n", "\r\n").encode("utf-8-sig"),
            f"# caf\xe9\n---\nhop_size: 1\nlayers: !!python/tuple [1, 2]\n{text}".encode("cp1252"),
            ("base: &base {fft_size: 512, hop_size: 1}\n<<: *base\n"
             + text.replace("fft_size: 512\n", "").replace("16000", "16_000")).encode(),
            ('// A "comment\n' + json.dumps({**WAVEGAN, "url": "a://NaN",
                                             "x": float("nan")})).encode()):
        Path("a.txt").write_bytes(content)
        assert report("info --config a.txt") == expected


def test_keys_within_keys_cost_nothing(client):
    audio = speech(16000)
    Path("a.yaml").write_text(yaml.dump(WAVEGAN) + "? " * 31 + "x\n")
    assert np.array_equal(client.analyze(audio, config=Path("a.yaml")),
                          client.analyze(audio, config=WAVEGAN))


@pytest.mark.parametrize("text, part", [
    ("", "empty"), ('{"a": 1,}', "not valid JSON"), ("a: [1\nb: 2", "line 2"),
    ("a: 1\n---\nb: 2", "several YAML documents"), ("a: *b", "anchor"), ("[" * 9999, "nested"),
    ('{"a":' * 9999, "nested"), ("a: 1\n" * 300_000, "1 MiB"),
    ("".join(f"k{i}: &k{i} [{f'*k{i - 1}, ' * 9 if i else 1}]\n" for i in range(20)), "more than")],
    ids=range(9))
def test_text_that_is_no_configuration(text, part):
    Path("a.yaml").write_text(text)
    assert part in refusal("info --config a.yaml")


@pytest.mark.parametrize("config, values", [
    ({"model": "vits", "audio": {"fft_size": 1024, "sample_rate": 22050, "win_length": 1024,
                                 "hop_length": 256, "num_mels": 80, "mel_fmin": 0}},
     lambda audio: models.centered(audio, 1024, 256, margin=384)),
    ({"audio": {"fft_size": 1024, "sample_rate": 22050, "win_length": 1024, "hop_length": 256,
                "num_mels": 80, "signal_norm": False, "do_amp_to_db_linear": False}},
     lambda audio: models.centered(audio, 1024, 256))], ids=["vits", "do_amp_to_db_linear"])
def test_coquis_linear_rows_may_be_plain_magnitudes(client, config, values):
    audio = models.speech(22050)
    models.assert_restored(audio, client.invert(values(audio), config=config), values)
    Path("config.json").write_text(json.dumps(config))
    for flags in ("", "--stream"):
        assert_restored(audio, invert(values(audio), "--config config.json", flags)[0], values)


def test_a_processors_configuration(client):
    extractor = {"feature_extractor_type": "WhisperFeatureExtractor", "feature_size": 80}
    values = models.features("whisper")
    processor = {"feature_extractor": extractor, "processor_class": "WhisperProcessor"}
    assert np.array_equal(client.invert(values, config=processor),
                          client.invert(values, config=extractor))


@pytest.mark.parametrize("flags", ["", "--stream"])
def test_a_length_cuts_whispers_padding(where, flags):
    audio, model = models.speech(16000)[:40000], models.MODELS["whisper"]
    values = model.features(np.pad(audio, (0, 480000 - len(audio))))
    rebuilt, found = invert(values, "--preset whisper --length 40000", flags, where)
    assert len(rebuilt) == 40000 and found["warnings"] == []
    models.assert_restored(audio, rebuilt, model.magnitudes)


def test_espnet_subtracts_only_the_mean_of_an_utterance():
    [warning] = options({"frontend_conf": ESPNET})["warnings"]
    assert "--mean alone" in warning


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_text_that_is_not_ascii_is_shown(encoding):
    config = {**HIFIGAN, "mel_größe_窓": 1, "mel_\x1b[2J": 1}
    Path("config.json").write_text(json.dumps(config, ensure_ascii=False), encoding)
    [warning] = report("info --config config.json")["warnings"]
    assert "mel_größe_窓" in warning and "\x1b" not in warning
