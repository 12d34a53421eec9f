"""Recipe files. That of format 1 in tests/data must open in every later release."""
import json
from pathlib import Path

import numpy as np
import pytest
import scipy.signal

import models
import pghi
from harness import ROOT, error_db, invert, refusal, report, run
from models import assert_restored, speech
from other_models import OTHER_MODELS

pytestmark = pytest.mark.filterwarnings("error::pghi.PghiWarning")
STORED = ROOT / "tests/data/recipe-1.json"
SMALL = {"pghi_recipe": 1, "transform": {"fft_size": 16, "hop": 4}, "values": {}}


def stored_bands(audio):
    """What the stored recipe was measured from."""
    frames = models.frames_of(np.pad(audio, (70, 0)), 200, 50)
    power = abs(np.fft.rfft(frames * scipy.signal.get_window(("kaiser", 6), 200), 256)).T ** 2
    return np.sqrt(models.triangles(np.linspace(0, 11.3, 42) ** 2, np.arange(129)) @ power)


def stored_features(audio):
    values = (np.log(stored_bands(audio) ** 2 + 1e-6).T + np.linspace(2, 8, 40)) / 3
    return models.stacked(values.T, 2).T


def as_the_format_says(audio):
    recipe = json.loads(STORED.read_text())
    bank, values = np.zeros((40, 129)), recipe["values"]
    for row, band in zip(bank, recipe["filters"]):
        row[band["first"]:][:len(band["weights"])] = band["weights"]
    frames = models.frames_of(np.pad(audio, (-recipe["transform"]["frame_offset"], 0)), 256, 50)
    power = abs(np.fft.rfft(frames * np.pad(recipe["transform"]["window_samples"], 28))) ** 2
    stored = (np.log(power @ bank.T + values["log_offset"]) - values["mean"]) / values["std"]
    return models.stacked(stored.T, 2).T


def test_format_1_still_opens(client):
    original = speech(8000)
    values = stored_features(original)
    audio = client.invert(values, config=STORED, iterations=32)
    assert_restored(original, audio, stored_bands, -28)
    assert error_db(as_the_format_says(original), client.analyze(original, config=STORED)) < -90
    assert report("info --config", STORED)["warnings"] == []


def test_a_saved_recipe_is_the_same_for_the_command_and_an_archive(where):
    recipe = pghi.identify(stored_features, sample_rate=8000)
    recipe.save("mine.json")
    assert json.loads(Path("mine.json").read_text()) == recipe
    assert [path.name for path in Path().iterdir()] == ["mine.json"]
    original = speech(8000)
    audio = invert(stored_features(original), "--config mine.json", where)[0]
    assert np.array_equal(audio, pghi.invert(stored_features(original), config=recipe))
    np.save("in.npy", original)
    run("analyze in.npy -o a.npz --config mine.json", where)
    assert_restored(original, invert("a.npz", "--iterations 32", where)[0], stored_bands, -28)


@pytest.mark.parametrize("axis", [-3, -1])
@pytest.mark.filterwarnings("ignore:.*phase")
def test_real_and_imaginary_planes(client, where, axis):
    case = OTHER_MODELS["eabnet"]

    def features(audio):
        return np.moveaxis(case.features(audio), -3, axis)

    recipe = pghi.identify(features, sample_rate=16000)
    assert (recipe["planes_axis"], recipe["values"]["exponent"]) == (axis, 0.5)
    recipe.save("a.json")
    values = features(speech(16000))
    audio = client.invert(values, config=recipe)
    assert_restored(speech(16000), audio[0], case.magnitudes, -20)
    for streamed in ("--no-stream", "--stream"):
        assert_restored(speech(16000), invert(values, "--config a.json", where, streamed)[0][0],
                        case.magnitudes, -20)
    pieces = client.stream(np.array_split(values[0], 5, -2 if axis == -3 else -3), config=recipe)
    assert_restored(speech(16000), np.concatenate(list(pieces)), case.magnitudes, -20)
    np.save("one.npy", values.take(0, axis))
    assert "real and imaginary" in refusal("invert one.npy -o out.npy --config a.json")
    with pytest.raises(pghi.InvalidArgumentError, match="real and imaginary"):
        client.invert(values.take(0, axis), config=recipe)


def test_flags_override_it():
    values = stored_features(speech(8000))
    found = invert(values, "--window hamming --window-length 200 --config", STORED)[1]
    assert found["transform"]["window"] == "hamming"


@pytest.mark.parametrize("change, part", [
    ({"pghi_recipe": 2}, "upgrade pghi"), ({"pghi_recipe": "1"}, "pghi_recipe"),
    ({"novelty": 1}, '"novelty"'), ({"values": {"novelty": 1}}, '"values/novelty"'),
    ({"values": {"scale": "bark"}}, "no such name"), ({"values": {"scale": 3}}, "must be text"),
    ({"values": {"mean": [1e300]}}, "32-bit"), ({"values": {"stack": 1.5}}, "whole number"),
    ({"transform": {"fft_size": 1e30}}, "fft_size"), ({"transform": []}, "transform"),
    ({"lost": "all"}, "level, means or statistics"), ({"planes_axis": 2}, "-1 or -3"),
    ({"filters": [1]}, "list of mappings"), ({"filters": [{"first": 0}]}, "weights"),
    ({"filters": [{"first": 8, "weights": [1, 1]}]}, "within the 9 bins"),
    ({"filters": [{"first": -1, "weights": [1]}]}, "within the 9 bins"),
    ({"transform": {}, "filters": [{"first": 0, "weights": [1]}]}, "fft_size"),
    ({"transform": {"fft_size": 10 ** 8}, "filters": [{"first": 0, "weights": [1]}]}, "at most")])
def test_a_damaged_recipe_is_refused(client, change, part):
    Path("a.json").write_text(json.dumps({**SMALL, **change}))
    assert part in refusal("info --config a.json")
    with pytest.raises(pghi.InvalidArgumentError, match="^config: "):
        client.invert(np.ones((9, 30)), config="a.json")


def test_a_comment_may_be_added():
    Path("a.json").write_text(json.dumps({**SMALL, "comment": "From our \u00e9poque 12."}))
    assert report("info --config a.json")["warnings"] == []
