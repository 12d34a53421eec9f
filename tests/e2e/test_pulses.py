"""A recorded voice's pitch pulses, through the command, Python and a server."""
import numpy as np
import pytest
import scipy.signal

import pghi
from harness import SPEECH, flags_of, invert, recording, run
from models import centered, slaney

OPTIONS = {"fft_size": 1024, "hop": 256, "sample_rate": 16000, "mel_bands": 80}
VOICE = recording(SPEECH.with_stem(SPEECH.stem.replace("0880", "0870")))
BANDS = (slaney(16000, 1024, 80) @ abs(centered(VOICE, 1024, 256))).astype("f")


def depth(audio):
    """The strongest swing of the envelope above 1.5 kHz at a pitch, where the voice is loud."""
    def pieces(signal):
        return signal[:len(signal) // 640 * 640].reshape(-1, 640) * np.hanning(640)

    def band(signal, edges):
        return scipy.signal.sosfiltfilt(
            scipy.signal.butter(4, edges, "band", fs=16000, output="sos"), signal)

    envelope = abs(np.fft.rfft(pieces(abs(scipy.signal.hilbert(band(audio, (1500, 5000)))))))
    level = pieces(band(VOICE[:len(audio)], (80, 1000))).std(axis=1)
    loud = envelope[level > 0.3 * level.max()]
    return np.mean(2 * loud[:, 3:13].max(axis=1) / loud[:, 0])


@pytest.mark.parametrize("way", ["--no-stream", "--lookahead 100", "--lookahead 3"])
def test_the_command_restores_them_unless_it_is_told_not_to(where, way):
    audio, found = invert(BANDS, flags_of(OPTIONS), way, where)
    assert found["method"]["pulses"] is True
    assert 0.85 < depth(audio) / depth(VOICE) < 1.25
    audio, found = invert(BANDS, flags_of(OPTIONS), way, "--no-pulses", where)
    assert found["method"]["pulses"] is False
    assert depth(audio) < 0.7 * depth(VOICE)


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
