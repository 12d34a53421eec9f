"""pghi.identify and its command, as users call them."""
import json
import shlex
from pathlib import Path

import numpy as np
import pytest
import scipy.signal
import soundfile

import models
import pghi
from harness import MUSIC, SPEECH, invert, level_db, python, recording, refusal, report, run, stft
from models import MODELS, assert_restored, centered, log, slaney, speech

pytestmark = pytest.mark.filterwarnings("error::pghi.PghiWarning")
BANK = slaney(16000, 512, 64, 40, 7600)
VOICE = speech(16000)


def bands(audio):
    return BANK @ centered(audio, 512, 120, 480)


def features(audio):
    return log(bands(audio), 1e-5)


def barks(audio):
    """Neither its window nor its bank has a name."""
    frames = models.frames_of(np.pad(audio, 300), 400, 100) * scipy.signal.get_window(
        ("kaiser", 7), 400)
    corners = 600 * np.sinh(np.linspace(0.1, np.arcsinh(8000 / 600), 62))
    return models.triangles(corners, np.arange(257) * 31.25) @ abs(np.fft.rfft(frames, 512)).T


def through_probe(code, rate=16000):
    run("probe -o probe.wav --sample-rate", rate)
    np.save("features.npy", code(soundfile.read("probe.wav")[0]))
    return "identify probe.wav features.npy -o recipe.json"


def test_the_command_prints_flags_that_do_what_its_file_does(where):
    done = run(through_probe(features))
    flags = done.stdout.decode()
    assert "--hop 120 --window hann --window-length 480" in flags and flags.count("\n") == 1
    assert "--mel-min-hz 40 --mel-max-hz 7600" in flags and "not fitted to" in done.stderr
    audio, found = invert(features(VOICE), "--config recipe.json --iterations 32", where)
    assert found["warnings"] == []
    assert_restored(VOICE, audio, bands, -25)
    assert np.array_equal(invert(features(VOICE), flags, "--iterations 32", where)[0], audio)
    assert json.loads(Path("recipe.json").read_text()) == pghi.identify(features, sample_rate=16000)


@pytest.mark.parametrize("code", [
    lambda x: np.clip(models.decibels(bands(x), 1e-5) / 25 + 1, -2, 2).T,
    lambda x: (np.log(bands(x) + 1e-3) + 4.5) / 2.5,
    lambda x: abs(stft(np.pad(x, (300, 0))))[:200] ** 0.3,
    lambda x: models.cepstrum(features(x), 20),
    lambda x: np.log(abs(np.fft.fft(models.frames_of(x, 256, 64) * np.hanning(256))) + 1e-6),
    MODELS["whisper"].features], ids=["range", "mean", "cropped", "mfcc", "two-sided", "preset"])
def test_each_kind_of_printed_flag_is_read_again(code):
    flags = shlex.split(report(through_probe(code))["flags"])
    audio = invert(code(VOICE), "--config recipe.json")[0]
    assert np.array_equal(invert(code(VOICE), " ".join(flags))[0], audio)
    ours = pghi.analyze(VOICE, config="recipe.json")
    assert np.quantile(abs(ours - code(VOICE)), 0.99) < 1e-3 * np.ptp(ours)


def test_a_measured_window_and_bank_run_the_learned_gradient(client):
    assert report(through_probe(barks))["flags"] is None
    recipe = json.loads(Path("recipe.json").read_text())
    assert len(recipe["filters"]) == 60 and len(recipe["transform"]["window_samples"]) == 400
    assert Path("recipe.json").stat().st_size < 20_000
    batch = barks(VOICE) * np.array([1, 0.5, 0.25])[:, None, None]
    result = client.reconstruct(batch, config=recipe, length=len(VOICE), iterations=64)
    assert result.report["method"]["gradient"] == "learned"
    assert_restored(VOICE, 4 * result.audio[2], barks, -28)
    pieces = client.stream(np.array_split(batch[0], 9, -1), config="recipe.json", iterations=64)
    assert_restored(VOICE, np.concatenate(list(pieces)), barks, -28)


@pytest.mark.parametrize("path, rate", [(SPEECH, 16000), (MUSIC, 44100)], ids=["speech", "music"])
def test_an_ordinary_recording_in_place_of_the_probe(path, rate):
    def code(audio):
        return log(slaney(rate, 1024, 80, 0, 8000) @ centered(audio, 1024, 200, 800), 1e-5).T

    stereo = soundfile.read(path, always_2d=True)[0]
    np.save("features.npy", code(stereo.mean(axis=1)))
    found = report("identify", path, "features.npy -o recipe.json")
    assert found["warnings"] == [] and "--hop 200" in found["flags"]
    assert found["recipe"] == pghi.identify(np.load("features.npy"), audio=stereo.T,
                                            sample_rate=rate)
    # The music never reaches the floor, and so cannot show it.
    ours = np.maximum(pghi.analyze(speech(rate), config=found["recipe"]), np.log(1e-5))
    assert np.quantile(abs(ours - code(speech(rate))), 0.99) < 1e-3


def test_a_recording_never_gives_a_wrong_recipe_for_what_has_no_name():
    with pytest.raises((pghi.InvalidArgumentError, pghi.PghiWarning), match="try the probe"):
        pghi.identify(np.log(barks(VOICE)), audio=VOICE, sample_rate=16000)


def by_band(values, divide=True):
    values = values - values.mean(axis=1, keepdims=True)
    return values / values.std(axis=1, keepdims=True) if divide else values


@pytest.mark.parametrize("lost, store", [
    ("statistics", by_band), ("means", lambda v: by_band(v, False)),
    ("level", lambda v: (v - v.mean()) / v.std()), ("level", lambda v: v - v.max())],
    ids=["bands", "means", "whole", "peak"])
def test_what_each_utterance_loses_is_named_and_made_up(client, lost, store):
    with pytest.warns(pghi.PghiWarning, match="lost, and .* in for"):
        recipe = pghi.identify(lambda x: store(features(x)), sample_rate=16000)
    assert recipe["lost"] == lost
    with pytest.warns(pghi.PghiWarning, match="lost, and .* in for"):
        audio = client.invert(store(features(VOICE)), config=recipe, length=len(VOICE))
    assert -35 < 20 * np.log10(audio.std()) < -15 and abs(audio).max() < 1
    assert np.corrcoef(by_band(features(VOICE)).ravel(),
                       by_band(features(audio)).ravel())[0, 1] > 0.97
    tilts = [features(signal).mean(axis=1) for signal in (VOICE, audio)]
    assert np.corrcoef(*tilts)[0, 1] > 0.8


def test_a_preset_recognises_standardised_bands_too(client):
    values = by_band(MODELS["nemo"].features(VOICE))
    with pytest.warns(pghi.PghiWarning, match="standardised"):
        audio = client.invert(values, preset="nemo")
    assert abs(level_db(VOICE, audio)) < 8


def chroma(audio):
    pitches = np.round(12 * np.log2(np.arange(1, 1025) * 16000 / 2048 / 440)) % 12
    classes = (pitches == np.arange(12)[:, None]) @ centered(audio, 2048, 512)[1:] ** 2
    return classes / np.maximum(classes.max(axis=0), 1e-20)


def contrast(audio):
    octaves = np.split(centered(audio, 2048, 512) + 1e-10, [26, 51, 102, 205, 410, 819])
    return np.log([part.max(axis=0) / part.min(axis=0) for part in octaves])


def with_deltas(audio):
    return np.concatenate([features(audio), np.gradient(features(audio), axis=1)])


def overlapping(audio):
    return models.frames_of(features(audio).T.ravel(), 3 * 64, 2 * 64)


@pytest.mark.parametrize("code, part", [
    (chroma, "chroma"), (contrast, "spectral contrast"), (with_deltas, "deltas"),
    (lambda x: abs(models.frames_of(x, 400, 160)).max(axis=1), "envelope"),
    (lambda x: abs(scipy.signal.hilbert(x))[None], "envelope"),
    (lambda x: models.frames_of(x, 320, 320), "samples"),
    (lambda x: features(x) + np.linspace(0, 1.5, 1 + len(x) // 120), "a hop of 120"),
    (overlapping, "keep only the first 128"), (lambda x: features(x[::-1]), "at no hop"),
    (lambda x: np.zeros((80, 500)), "at no hop"), (lambda x: np.full((80, 500), np.nan), "are NaN"),
    (lambda x: features(x)[:, :9], "features: "), (lambda x: None, "return them")],
    ids=["chroma", "contrast", "deltas", "envelope", "hilbert", "samples", "drift", "overlap",
         "other-audio", "zeros", "nan", "short", "none"])
def test_what_cannot_be_explained_is_refused(code, part):
    with pytest.raises(pghi.InvalidArgumentError, match=part):
        pghi.identify(code, sample_rate=16000)


def test_a_logarithm_without_a_floor_may_be_infinite():
    with np.errstate(divide="ignore"):
        recipe = pghi.identify(lambda x: np.log(bands(x)), sample_rate=16000)
    audio = pghi.invert(np.log(bands(VOICE)), config=recipe, iterations=32)
    assert_restored(VOICE, audio, bands, -25)


@pytest.mark.filterwarnings("ignore:the recipe explains the features only")
@pytest.mark.parametrize("code", [
    lambda x: features(x + np.random.default_rng(0).normal(0, 2 ** -15, len(x))),
    lambda x: features(x).astype("f2")], ids=["dither", "half"])
def test_a_little_noise_hides_nothing(code):
    recipe = pghi.identify(code, sample_rate=16000)
    assert_restored(VOICE, pghi.invert(code(VOICE), config=recipe, iterations=32), bands, -25)
    assert "filters" not in recipe and recipe["transform"]["window_length"] == 480


@pytest.mark.parametrize("arguments, part", [
    ({"features": features}, "sample_rate: it is not known"),
    ({"features": features, "sample_rate": 100}, "sample_rate"),
    ({"features": np.ones((80, 99)), "sample_rate": 16000}, "together with its `audio`"),
    ({"features": np.ones((80, 99)), "audio": VOICE[:999], "sample_rate": 16000}, "a second"),
    ({"features": np.ones((80, 99)), "audio": 0 * VOICE, "sample_rate": 16000}, "at no hop|silen"),
    ({"features": np.ones((80, 99)), "audio": np.nan * VOICE, "sample_rate": 16000}, "^audio: ")])
def test_mistakes_in_the_call(arguments, part):
    with pytest.raises(pghi.InvalidArgumentError, match=part):
        pghi.identify(**arguments)


@pytest.mark.parametrize("make, flags", [
    (features, "--fft-size 512"), (features, "--preset whisper"), (lambda x: bands(x)[:63], ""),
    (lambda x: abs(stft(x)).T, ""), (lambda x: np.log(abs(stft(x))), ""),
    (lambda x: np.stack([abs(stft(x))] * 2, -1), ""), (lambda x: 1e4 * abs(stft(x)), ""),
    (lambda x: abs(stft(x)), "--scale db"), (lambda x: 20 * np.log10(abs(stft(x))), "--scale log"),
    (lambda x: 300 * abs(stft(x)), "--scale riffusion")])
def test_a_doubt_about_the_shape_or_the_scale_points_to_it(make, flags):
    np.save("values.npy", make(VOICE))
    done = run("invert values.npy -o out.npy --hop 128 --sample-rate 16000", flags, status=None)
    assert "`pghi identify`" in done.stderr


def test_a_refusal_leaves_the_files_as_they_were():
    command = through_probe(chroma)
    Path("recipe.json").write_text("mine")
    assert refusal(command).startswith("error: features.npy: ")
    assert Path("recipe.json").read_text() == "mine"
    assert "features.npy" in refusal("identify probe.wav features.npy -o features.npy")
    assert "must stay exact" in refusal("probe -o probe.mp3 --sample-rate 16000")
    assert sorted(path.name for path in Path().iterdir()) == [
        "features.npy", "probe.wav", "recipe.json"]


def test_the_probe_is_the_same_in_every_form():
    seen = []
    pghi.identify(lambda x: seen.append(x) or features(x), sample_rate=16000)
    for name in ("probe.wav", "probe.flac", "probe.npy"):
        run("probe --sample-rate 16000 -o", name)
        assert np.array_equal(np.load(name) if "npy" in name else recording(name), seen[0])


def test_ctrl_c_stops_the_search():
    assert python("""
        import os, signal, threading, time
        import pghi
        from models import MODELS
        signal.signal(signal.SIGINT, signal.default_int_handler)
        calls = []
        def interrupt():
            start = time.process_time()
            while time.process_time() < start + 0.3:
                time.sleep(0.01)
            os.kill(os.getpid(), signal.SIGINT)
        def features(audio):
            calls.append(MODELS["riffusion"].features(audio))
            if len(calls) == 2:
                threading.Thread(target=interrupt).start()
            return calls[-1]
        try:
            pghi.identify(features, sample_rate=44100)
        except KeyboardInterrupt as stop:
            print("stopped")""") == "stopped\n"
