"""Each preset and each recipe of the manual, against an independent statement of its source."""
import re
from pathlib import Path

import numpy as np
import pytest
import scipy.signal

import models
from harness import ROOT, error_db, flags_of, invert, level_db, report, run, stft
from models import MODELS, assert_restored, speech

pytestmark = pytest.mark.filterwarnings("error::pghi.PghiWarning")
RECIPES = (ROOT / "docs/recipes.md").read_text()


def options_for(name):
    """The preset, and the level that a picture does not keep."""
    model = MODELS[name]
    unit = {"riffusion": 32768, "audio-diffusion": 1}.get(name)
    reference = {"reference": unit * model.bands(speech(model.rate)).max()} if unit else {}
    return {"preset": name, **reference, **({"sample_rate": 16000} if name == "torchaudio" else {})}


def test_every_preset_has_a_statement_and_a_line_in_the_manual():
    assert report("info")["presets"] == list(MODELS)
    measuring, presets = RECIPES.split("\n## ")[1:3]
    assert "pghi identify" in measuring and presets.startswith("Which model made it?")
    assert all(f"`--preset {name}" in presets for name in MODELS)


@pytest.mark.parametrize("name", MODELS)
def test_a_preset_restores_what_its_model_stores(client, name):
    model = MODELS[name]
    original = speech(model.rate)
    audio, found = invert(model.features(original), flags_of(options_for(name)))
    assert found["warnings"] == [] and found["transform"]["sample_rate"] == model.rate
    error = assert_restored(original, audio, model.magnitudes)
    # Only frames in the same places give the same error.
    assert error == pytest.approx(found["spectral_convergence_db"], abs=0.1)
    plain = client.reconstruct(model.bands(original), power=model.power, sample_rate=model.rate,
                               **model.plain)
    assert error < plain.report["spectral_convergence_db"] + 1
    assert np.array_equal(client.invert(model.features(original), **options_for(name)), audio)


@pytest.mark.parametrize("name", MODELS)
def test_a_preset_analyses_as_its_model_does(client, name):
    model = MODELS[name]
    original = np.concatenate([speech(model.rate) + 0.01, np.zeros(model.rate // 4)])
    expected = model.features(original)
    ours = client.analyze(original, preset=name, sample_rate=model.rate,
                          mel_bands=model.plain["mel_bands"])
    assert ours.shape == expected.shape
    # A logarithm magnifies the rounding of the few quietest bands.
    assert np.quantile(abs(ours - expected), 0.99) < 1e-3 * np.ptp(expected)


@pytest.mark.parametrize("name", [name for name, model in MODELS.items() if model.emphasizes])
def test_emphasis_live_in_both_directions(client, name):
    model = MODELS[name]
    original = speech(model.rate)
    values = model.features(original)
    axis = 0 if name in ("kaldi", "ast") else 1
    options = {"preset": name, "mel_bands": model.plain["mel_bands"]}
    audio = np.concatenate(list(client.stream(np.array_split(values, 37, axis), **options)))
    assert_restored(original, audio, model.magnitudes)
    np.save("in.npy", original)
    run("analyze in.npy -o whole.npy", flags_of(options))
    run("analyze - -o streamed.npy --stream", flags_of(options),
        stdin=Path("in.npy").read_bytes())
    assert np.array_equal(np.load("whole.npy"), np.load("streamed.npy"))
    again = np.concatenate(list(client.stream(np.array_split(original, 37), audio=True, **options)))
    assert_restored(original, again, model.magnitudes)


@pytest.mark.parametrize("name", MODELS)
def test_the_flags_that_info_shows_stand_for_the_preset(name):
    flags = report("info")["preset_options"][name]["flags"]
    assert flags == run("info --preset", name).stdout.decode().strip()
    assert re.search(rf"^{name} +{re.escape(flags)}$", run("info").stdout.decode(), re.MULTILINE)
    options = {**options_for(name), "quality": "fast"}
    values = models.features(name)
    if name in ("torchaudio", "kaldi"):  # These rows are not their usual ones.
        options["mel_bands"] = MODELS[name].plain["mel_bands"]
    expected, _ = invert(values, flags_of(options))
    del options["preset"]
    bank = "--mel-scale htk --mel-norm none" if name == "torchaudio" else ""
    audio, _ = invert(values, flags, flags_of(options), bank)
    assert abs(level_db(expected, audio)) < 0.1
    assert error_db(MODELS[name].magnitudes(expected), MODELS[name].magnitudes(audio)) < -10


def test_tacotrons_linear_bins_either_way_round():
    original = 0.3 * speech(20000)

    def magnitudes(audio):
        return models.centered(models.emphasized(audio), 2048, 250, 1000)

    values = MODELS["tacotron"].store(magnitudes(original))
    for array in (values, values.T):
        audio, found = invert(array, "--preset tacotron")
        assert found["warnings"] == [] and found["values"]["mel_bands"] == 0
        assert_restored(original, audio, magnitudes)


def test_kaldis_sizes_follow_the_rate():
    def magnitudes(audio):
        return models.kaldi_power(audio, 40, 0.85, 8000) ** 0.5

    audio, found = invert(2 * np.log(magnitudes(speech(8000))).T,
                          "--preset kaldi --sample-rate 8000")
    assert found["warnings"] == []
    assert_restored(speech(8000), audio, magnitudes)


def test_the_padding_of_ast_and_nemo_is_silent():
    for name, values, end in (
            ("ast", np.pad(models.features("ast"), ((0, 700), (0, 0)),
                           constant_values=4.2677393 / (2 * 4.5689974)), 48200),
            ("nemo", np.pad(models.features("nemo"), ((0, 0), (0, 9))), 48200)):
        audio, found = invert(values, f"--preset {name}")
        assert found["warnings"] == []
        assert abs(level_db(speech(16000), audio)) < 0.5 and abs(audio[end:]).max() < 1e-3


def test_an_npz_stores_the_new_options(where):
    np.save("in.npy", speech(16000))
    for options in ({"preset": "ast"}, {"preset": "coqui"}, {"preset": "audio-diffusion"},
                    {"preemphasis": 0.9, "bins": "centered", "layout": "frames-bins-channels"},
                    {"scale": "log", "mean": np.linspace(-5, -2, 257), "std": 3, "fft_size": 512},
                    {"mfcc": 64, "mel_bands": 64, "lifter": 100, "fft_size": 512},
                    {"convention": "scipy-spectrogram", "hop": 64, "window": "hann",
                     "window_length": 288, "full_scale": 32768}):
        run("analyze in.npy -o a.npz --sample-rate 16000", flags_of(options), where)
        assert np.load("a.npz")["pghi_format_version"] == 2
        audio, found = invert("a.npz", where)
        assert found["warnings"] == [] and found["spectral_convergence_db"] < -20, options
        assert abs(level_db(speech(16000), audio)) < 0.5, options


def uncentered(audio, window, hop, size):
    return np.fft.fft(models.frames_of(audio, len(window), hop) * window, size).T


def gaussian_circle(audio):
    """LTFAT's dgtreal with 'gauss', a hop of 128 and 1024 channels, in magnitude."""
    audio = np.pad(audio, (0, -len(audio) % 1024))
    window = np.exp(-np.pi * np.arange(-1024, 1024) ** 2 / (128 * 1024))
    frames = uncentered(np.pad(audio, 1024, "wrap")[:-1], window / np.linalg.norm(window), 128,
                        2048)
    return abs(frames[:1025:2])


def scipy_short_time_fft(audio):
    frames = uncentered(np.pad(audio, (768, 1024)), np.hanning(1025)[:-1], 256, 1024)
    return abs(frames[:513, :(len(audio) + 510) // 256 + 2])


def same(values):
    return values


# A part of each recipe's flags; then its magnitudes, and what it makes of them.
LIBRARIES = {
    "--hop 256 --sample-rate 22050\n": (lambda x: abs(stft(x, 1024, 256)), same),
    "--reference 37.5": (lambda x: abs(stft(x, 1024, 256)), lambda s: 20 * np.log10(s / 37.5)),
    "--mel-bands 128 --scale power": (
        lambda x: (models.slaney(22050, 2048, 128) @ abs(stft(x, 2048, 512)) ** 2) ** 0.5,
        np.square),
    "--convention torch": (lambda x: models.centered(x, 1024, 256), same),
    "torchaudio --sample-rate": (lambda x: models.centered(x, 400, 200), np.square),
    "torchaudio --fft-size": (
        lambda x: (models.htk(16000, 1024, 80) @ models.centered(x, 1024, 256) ** 2) ** 0.5,
        np.square),
    "--convention scipy --hop": (scipy_short_time_fft, same),
    "scipy-legacy": (lambda x: abs(scipy.signal.stft(x, nperseg=1024, noverlap=768)[2]), same),
    "scipy-spectrogram": (
        lambda x: scipy.signal.spectrogram(x, 16000, nperseg=512, noverlap=384)[2] ** 0.5,
        np.square),
    "tensorflow": (lambda x: abs(uncentered(x, np.hanning(401)[:-1], 100, 512))[:257].T, same),
    "matlab-spectrogram": (lambda x: abs(uncentered(x, np.hamming(400), 100, 1024))[:513], same),
    "matlab-stft": (
        lambda x: np.roll(abs(uncentered(x, np.hanning(513)[:-1], 128, 512)), 255, axis=0), same),
    "ltfat-freqinv": (gaussian_circle, same),
}


@pytest.mark.parametrize("flags", re.findall(r"^pghi invert s\.\w+ -o out.wav (.*\n)",
                                             RECIPES.split("\n## Libraries")[1].split("\n## ")[0],
                                             re.MULTILINE))
def test_a_librarys_recipe(flags):
    (magnitudes, store), = (way for part, way in LIBRARIES.items() if part in flags)
    original = speech(int(re.search(r"--sample-rate (\d+)", flags)[1]))
    audio, found = invert(store(magnitudes(original)), flags)
    # Tukey's window is no bell, which PGHI's start suffers from.
    assert [text for text in found["warnings"] if "far from a Gaussian" not in text] == []
    error = assert_restored(original, audio, magnitudes, -13)
    assert error == pytest.approx(found["spectral_convergence_db"], abs=1)
