"""Stretching adds no click, in the middle or at either end."""
import numpy as np
import pytest
import soundfile

import pghi
from clicks import MOST_GAIN, end_steps, spikes
from harness import MUSIC, SPEECH, recording, report

pytestmark = pytest.mark.filterwarnings("ignore:the audio peaks")
SIMPLE_RATIOS = [(0.5, 0), (0.25, 0), (1, 12), (1, 24), (2, 24), (0.501, 0), (1 / 3, 0), (2, 0)]


def mirrored_noise():
    """Bursts that are the same backwards. A frame on the middle of one has a real spectrum."""
    half = np.random.default_rng(1).normal(0, 0.1, (12, 2048))
    return np.concatenate([half, half[:, :1], half[:, ::-1]], axis=1)[:, 1:].ravel().astype("f")


@pytest.mark.parametrize("rate, semitones", SIMPLE_RATIOS)
@pytest.mark.parametrize("name", ["loop_amen", "mirrored noise"])
def test_simple_ratios_add_no_spike(name, rate, semitones):
    source = recording(MUSIC.with_stem(name)) if name == "loop_amen" else mirrored_noise()
    result = pghi.stretch(source, sample_rate=44100, rate=rate, semitones=semitones)
    assert spikes(source, result, rate, semitones, 44100) == []


def test_the_measure_finds_a_spike():
    source = mirrored_noise()
    clicked = np.repeat(source, 2)
    clicked[30000] = 2
    assert spikes(source, clicked, 0.5, 0, 44100)


@pytest.mark.parametrize("flags", ["--no-stream", "--stream"])
@pytest.mark.parametrize("rate, semitones", [(0.5, 0), (0.9, 0), (1.5, 0), (3, 0), (1, 7), (1, -5)])
def test_an_excerpt_cut_in_mid_sound_gets_no_step_at_its_ends(rate, semitones, flags):
    for path, first in ((MUSIC.with_stem("bass_thick_c"), 9000), (SPEECH, 7100)):
        audio, sample_rate = soundfile.read(path, dtype="float32", always_2d=True)
        source = audio[first:first + 13579]
        soundfile.write("in.wav", source, sample_rate, "FLOAT")
        report(f"stretch in.wav -o out.npy --rate {rate} --semitones {semitones}", flags)
        for theirs, ours in zip(source.T, np.atleast_2d(np.load("out.npy"))):
            assert max(end_steps(theirs, ours, semitones, sample_rate)) < MOST_GAIN


@pytest.mark.parametrize("output", ["out.wav", "out.npy", "out.flac", "out.wav --stream"])
def test_audio_beyond_full_scale_is_warned_of(where, output):
    snare = MUSIC.with_stem("drum_snare_hard")
    [warning] = report("stretch", snare, "--rate 0.5 -o", output, where)["warnings"]
    assert "the audio peaks at" in warning
    assert report("stretch", SPEECH, "--rate 0.5 -o", output, where)["warnings"] == []


def test_python_warns_of_it_too(client):
    with pytest.warns(pghi.PghiWarning, match="beyond full scale"):
        loud = client.stretch(recording(MUSIC.with_stem("drum_snare_hard")), sample_rate=44100,
                              rate=0.5)
    assert abs(loud).max() > 1
