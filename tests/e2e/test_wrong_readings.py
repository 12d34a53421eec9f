"""A wrong reading is refused or warned of, and following the advice gives the original."""
import re

import numpy as np
import pytest
import scipy.signal

import models
import pghi
from harness import MUSIC, SPEECH, Server, invert, level_db, recording, refusal, stft
from models import MODELS, assert_restored, features, speech

MEL = "--fft-size 1024 --hop 256 --mel-bands 80 --sample-rate 22050"


def refused(values, flags):
    np.save("values.npy", values)
    return refusal("invert values.npy -o audio.npy", flags)


def warned(values, flags):
    return " ".join(invert(values, flags, "--iterations 8")[1]["warnings"])


def assert_right(values, flags, name):
    audio, found = invert(values, flags)
    assert found["warnings"] == []
    assert_restored(speech(MODELS[name].rate), audio, MODELS[name].magnitudes)


def named_presets(advice):
    return re.findall(r"--preset (?:to )?([a-z0-9-]+)", advice)


def test_a_symmetric_range():
    values = features("coqui")
    assert named_presets(refused(values, MEL)) == ["coqui"]
    for flags in (f"{MEL} --scale log", f"{MEL} --scale log10", f"{MEL} --scale db",
                  "--preset tacotron2", "--preset hifigan", "--preset tacotron"):
        assert named_presets(warned(values, flags)) == ["coqui"], flags
    assert_right(values, "--preset coqui", "coqui")
    assert_right(values, f"{MEL} --convention torch --scale db --power 1 --stored-range=-4:4 "
                 "--value-range=-80:20", "coqui")


def test_a_unit_range():
    values = features("tacotron")
    for flags in (MEL, f"{MEL} --scale log", f"{MEL} --scale log10", f"{MEL} --scale db",
                  "--preset tacotron2", "--preset coqui"):
        assert named_presets(warned(values, flags)) == ["tacotron"], flags
    assert_right(values, "--preset tacotron", "tacotron")


@pytest.mark.parametrize("name", ["parallel-wavegan", "kaldi", "nemo"])
def test_standardised_values(name):
    values = features(name)
    time = 1 if name == "nemo" else 0
    mean, std = values.mean(time, keepdims=True), values.std(time, keepdims=True)
    assert "--mean and --std" in warned((values - mean) / std, f"--preset {name}")
    assert "--mean and --std" in refused(np.moveaxis((values - mean) / std, time, 1), MEL)
    np.save("mean.npy", mean)
    np.save("std.npy", std)
    assert_right((values - mean) / std, f"--preset {name} --mean mean.npy --std std.npy", name)


def test_logarithms_of_another_base():
    natural = MODELS["tacotron2"].features(np.pad(speech(22050), 4000))
    decibels = 20 / np.log(10) * natural
    assert "--scale log or log10" in refused(natural, MEL) and "--scale db" not in refused(
        natural, MEL)
    assert "(--scale db," in refused(decibels, MEL) and "--scale log" not in refused(decibels, MEL)
    for scale in ("db", "log10"):
        assert "--scale log or log10" in warned(natural, f"{MEL} --scale {scale}")
    assert "(--scale db," in warned(decibels - decibels.max(), f"{MEL} --scale log")
    assert named_presets(warned(features("whisper"), "--preset tacotron2"))[0] == "whisper"


@pytest.mark.parametrize("name, flags, stale", [
    ("vocos", "--preset torchaudio --scale log --sample-rate 24000 --fft-size 1024 --hop 256 "
     "--mel-bands 100", "--power 1"),
    ("bigvgan", "--preset hifigan --mel-bands 100 --sample-rate 24000", "--mel-max-hz 12000")])
def test_a_stale_part_of_a_preset(name, flags, stale):
    advice = warned(features(name), flags)
    assert advice.startswith(stale.split()[0]) and named_presets(advice) == [name]
    assert_right(features(name), f"--preset {name}", name)
    assert_right(features(name), f"{flags} {stale}", name)


def test_sizes_that_a_new_fft_size_leaves_stale():
    assert warned(features("tacotron2"), "--preset tacotron2 --fft-size 2048").startswith("--hop")
    assert "still the" not in warned(features("tacotron2"), "--preset tacotron2 --hop 256")


def test_statistics_beside_a_presets_range():
    values = models.decibels(MODELS["coqui"].bands(speech(22050)), 1e-8) / 20 + 2
    assert "drop it by stating --scale" in warned(values, "--preset coqui --mean=-40 --std 20")
    assert_right(values, "--preset coqui --mean=-40 --std 20 --scale db", "coqui")


def test_a_shape_that_fits_a_preset_both_ways_is_not_guessed_at():
    advice = refused(features("bigvgan")[:, :80], "--preset hifigan")
    assert "--layout to frames-bins" in advice and "--mel-bands to 100" in advice
    with Server("--max-channels 1") as small, pghi.Client(small.address) as client:
        with pytest.raises(ValueError, match="mel_bands to 100"):
            client.invert([features("bigvgan")[:, :80]] * 2, preset="hifigan")


def test_a_density_is_too_quiet():
    values = scipy.signal.spectrogram(speech(16000), 16000, "hann", 512, 384)[2]
    assert "scipy.signal.spectrogram" in warned(values, "--hop 128")
    audio, found = invert(values, "--hop 128 --convention scipy-spectrogram --window hann "
                          "--sample-rate 16000")
    assert found["warnings"] == [] and abs(level_db(speech(16000), audio)) < 0.5


def linear(audio):
    return abs(stft(audio, 1024, 256))


@pytest.mark.parametrize("bins, rows", [
    ("no-nyquist", lambda s: s[:-1]), ("no-dc", lambda s: s[1:]),
    ("two-sided", lambda s: np.concatenate([s, s[-2:0:-1]])),
    ("centered", lambda s: np.concatenate([s[:0:-1], s[:-1]]))])
def test_other_bins(bins, rows):
    values = rows(linear(speech(16000)))
    message = refused(values, "--hop 256 --fft-size 1024")
    assert "--fft-size" not in message
    for advice in (message, warned(values, "--hop 256")):
        assert "--bins" in advice and bins in advice
    audio, found = invert(values, f"--hop 256 --bins {bins}")
    assert found["warnings"] == []
    assert_restored(speech(16000), audio, linear)
    if len(values) == 1024:
        other = "centered" if bins == "two-sided" else "two-sided"
        assert f"set it to {bins}" in warned(values, f"--hop 256 --bins {other}")
        assert "do not mirror" in warned(np.roll(values, -1, 0), f"--hop 256 --bins {bins}")


@pytest.mark.parametrize("flags", ["--hop 128", "--hop 128 --fft-size 512"])
def test_channels_last(flags):
    values = abs(stft(speech(16000)))[..., None]
    advice = refused(values, flags) if "--fft-size" in flags else warned(values, flags)
    layout = re.search(r"--layout to (\S+)", advice)[1]
    audio, found = invert(values, f"{flags} --layout {layout}")
    assert found["warnings"] == []
    assert_restored(speech(16000), audio[0], lambda x: abs(stft(x)))
    assert "frames-bins-channels" in refused(values.swapaxes(0, 1),
                                             flags + " --convention tensorflow")


@pytest.mark.parametrize("flags", ["", "--stream"])
def test_a_padded_batch(flags):
    values = features("tacotron2")

    def batch(filler):
        return np.stack([np.tile(values, 2), np.pad(values, ((0, 0), (0, 258)),
                                                    constant_values=filler)])

    audio, found = invert(batch(0), "--preset tacotron2", flags)
    (warning,) = found["warnings"]
    assert "last 258 frames of channel 1" in warning and "padding" in warning
    assert abs(level_db(speech(22050), audio[1])) < 0.5
    assert "taken for silence" in warned(0 * values, f"--preset tacotron2 {flags}")
    assert "loud noise" in warned(batch(-1), f"--preset tacotron2 {flags}")
    assert warned(batch(np.log(1e-5)), f"--preset tacotron2 {flags}") == ""
    assert "set --padded" in refused(batch(0)[1], "--preset tacotron2 --length 66000")
    audio = invert(batch(0)[1], f"--preset tacotron2 --length 66000 --padded {flags}")[0]
    assert len(audio) == 66000 and abs(level_db(speech(22050), audio)) < 0.5


def test_cepstral_and_constant_q_rows():
    bands = models.slaney(22050, 2048, 128) @ abs(stft(speech(22050), 2048, 512)) ** 2
    terms = models.cepstrum(10 * np.log10(bands), 20)
    flags = "--fft-size 2048 --hop 512 --sample-rate 22050"
    assert "--mel-bands" in refused(terms, flags) and "--mfcc" in refused(terms, flags)
    assert "--mfcc" in refused(terms, f"{flags} --mel-bands 20")
    assert "--mfcc" in warned(terms, f"{flags} --mel-bands 20 --scale db")
    assert "--mel-bands was not given" in warned(terms, f"{flags} --mfcc")
    audio, found = invert(terms, f"{flags} --mfcc --mel-bands 128")
    # The few coefficients keep the mean of the logarithms, which lies below the peaks.
    assert found["warnings"] == [] and -5 < level_db(speech(22050), audio) < 0
    advice = refused(bands[:84], flags)
    assert "--mel-bands" in advice and "constant-Q" in advice


@pytest.mark.parametrize("name, scale", [("kaldi", "log"), ("torchaudio", "power")])
def test_16_bit_units(name, scale):
    values = MODELS[name].features(32768 * speech(16000))
    flags = f"--preset {name} --sample-rate 16000"
    assert "--full-scale to 32768" in warned(values, flags)
    assert warned(values, f"{flags} --scale {scale}") == ""
    assert_right(values, f"{flags} --full-scale 32768", name)


def test_power_taken_for_magnitude_is_too_loud():
    values = linear(4 * speech(16000)) ** 2
    advice = warned(values, "--hop 256 --scale magnitude")
    assert "above full scale" in advice and "--power" in advice and "32768" not in advice
    assert "full scale" not in warned(values, "--hop 256 --full-scale 1")
    assert warned(values, "--hop 256 --scale power") == ""


def sounds():
    """Quiet and loud speech and music, noise, a tone, and clicks in digital silence."""
    noise = np.random.default_rng(0).standard_normal(40000)
    clicks = np.zeros(40000)
    clicks[5000::9000] = 1
    yield from (0.01 * recording(SPEECH), 3 * recording(SPEECH), 0.2 * noise, 1e-3 * noise, clicks,
                0.02 * scipy.signal.lfilter([1], [1, -0.95], noise),
                0.5 * np.sin(np.arange(40000) / 5))
    for name in ("loop_amen", "loop_industrial", "guit_em9", "bass_voxy_c", "drum_cymbal_open"):
        yield recording(MUSIC.with_stem(name), 60000)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.filterwarnings("ignore::pghi.PghiWarning")
def test_correct_input_is_not_doubted(client, name):
    for index, sound in enumerate(sounds()):
        found = client.reconstruct(MODELS[name].features(sound), preset=name, quality="fast",
                                   sample_rate=MODELS[name].rate,
                                   scale="power" if name == "torchaudio" else None).report
        assert [text for text in found["warnings"] if "poor result" not in text] == [], index
