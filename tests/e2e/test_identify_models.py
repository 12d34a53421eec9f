"""Finding the recipes of real models and of random ones, whose code is stated in NumPy."""
import numpy as np
import pytest

import pghi
import recipes
from harness import error_db, flags_of, invert, level_db
from models import MODELS, assert_restored, cepstrum, kaldi_power, log, speech
from other_models import OTHER_MODELS

pytestmark = pytest.mark.filterwarnings("error::pghi.PghiWarning",
                                        "ignore:.*each recording was scaled by its own peak")


@pytest.mark.parametrize("name", OTHER_MODELS)
def test_a_model_that_has_no_preset(name):
    case = OTHER_MODELS[name]
    if name == "analyser-bytes":  # Its steps are of 0.27 dB.
        with pytest.warns(pghi.PghiWarning, match="only to -4.*rounding"):
            recipe = pghi.identify(case.features, sample_rate=case.rate)
    else:
        recipe = pghi.identify(case.features, sample_rate=case.rate)
    assert recipes.fault_of(case, recipe) == ""
    unnamed = name in ("python_speech_features", "bank-of-another-rate")
    assert ("filters" in recipe) == unnamed and "window_samples" not in recipe["transform"]


@pytest.mark.parametrize("name", OTHER_MODELS)
def test_the_true_options_of_such_a_model_restore_speech(name):
    case = OTHER_MODELS[name]
    original = speech(case.rate)
    np.save("values.npy", case.plain(case.features(original)))
    audio = invert("values.npy", flags_of(case.options), "--padded --length", len(original))[0]
    assert_restored(original, audio.reshape(-1, len(original))[0], case.magnitudes, -13)


@pytest.mark.parametrize("name", MODELS)
def test_a_model_that_has_a_preset_is_named(name):
    model = MODELS[name]
    recipe = pghi.identify(lambda audio: model.features(audio.astype(float)),
                           sample_rate=model.rate)
    assert recipe["transform"]["preset"] == name
    assert ("lost" in recipe) == (name in ("riffusion", "audio-diffusion"))
    original = speech(model.rate)
    audio = pghi.invert(model.features(original), config=recipe, length=len(original))
    gain = 10 ** (-level_db(original, audio) / 20) if "lost" in recipe else 1
    assert_restored(original, gain * audio, model.magnitudes, -15)


@pytest.mark.parametrize("count, terms", [(23, 13), (30, 20), (40, 40)])
def test_kaldis_cepstrum(count, terms):
    """Past the 22nd term, its lifter's weights are negative."""
    def features(audio):
        power = kaldi_power(32768 * audio.astype(float), count, 0.85)
        return cepstrum(log(power, 2 ** -23), terms, 22, first=0).T

    recipe = pghi.identify(features, sample_rate=16000)
    assert error_db(features(speech(16000)), pghi.analyze(speech(16000), config=recipe)) < -80


def test_a_bank_of_another_rate_keeps_the_pitch():
    case = OTHER_MODELS["bank-of-another-rate"]
    recipe = pghi.identify(case.features, sample_rate=case.rate)
    tone = 0.3 * np.sin(2 * np.pi * 440 * np.arange(16000) / 16000)
    result = pghi.reconstruct(case.features(tone), config=recipe, length=16000)
    assert abs(abs(np.fft.rfft(result.audio)).argmax() - 440) < 5  # A semitone is 26 Hz.
    assert result.report["method"]["gradient"] == "learned"


# `./dev bench identify` tries 200. The last seven once came back wrong without a warning.
@pytest.mark.parametrize("seed", [*range(12), 28, 249, 386, 491, 1197, 1312, 1509])
def test_a_random_recipe(seed):
    assert recipes.try_case(recipes.random_case(seed)) == ("found", "")


def test_a_recipe_that_only_nearly_fits_says_so():
    assert recipes.try_case(recipes.random_case(399))[0] in ("found", "warned")
