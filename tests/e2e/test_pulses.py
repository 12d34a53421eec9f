"""A recorded voice's pitch pulses, through the command, Python and a server."""
import numpy as np
import pytest

import pghi
from harness import SPEECH, flags_of, invert, recording, run
from models import centered, slaney
from voices import pulse_depth

OPTIONS = {"fft_size": 1024, "hop": 256, "sample_rate": 16000, "mel_bands": 80}
VOICE = recording(SPEECH.with_stem(SPEECH.stem.replace("0880", "0870")))
BANDS = (slaney(16000, 1024, 80) @ abs(centered(VOICE, 1024, 256))).astype("f")


@pytest.mark.parametrize("way", ["--no-stream", "--lookahead 100", "--lookahead 3"])
def test_the_command_restores_them_unless_it_is_told_not_to(where, way):
    audio, found = invert(BANDS, flags_of(OPTIONS), way, where)
    assert found["method"]["pulses"] is True
    # As deep as a voice in a studio. The bands do not show that this one's room has left it less.
    assert 0.45 < pulse_depth(audio, VOICE, 16000) < 0.65
    audio, found = invert(BANDS, flags_of(OPTIONS), way, "--no-pulses", where)
    assert found["method"]["pulses"] is False
    assert pulse_depth(audio, VOICE, 16000) < 0.25


def test_the_summary_names_them():
    np.save("in.npy", BANDS)
    assert "with pulses" in run("invert in.npy -o out.wav", flags_of(OPTIONS)).stderr
    assert "pulses" not in run("invert in.npy -o out.wav --no-pulses", flags_of(OPTIONS)).stderr


def test_python_has_the_same_switch(client):
    for pulses, flag in ((None, ""), (False, "--no-pulses")):
        result = client.reconstruct(BANDS, **OPTIONS, pulses=pulses)
        assert result.report["method"]["pulses"] is (pulses is None)
        assert np.array_equal(result.audio, invert(BANDS, flags_of(OPTIONS), flag)[0])
    with pytest.warns(pghi.PghiWarning, match="pulses.*iterations against the bands"):
        client.invert(BANDS, **OPTIONS, pulses=True, quality="fast")
