"""Against the real SciPy."""
import numpy as np
import pytest
import scipy.signal

from harness import error_db, level_db, recording


@pytest.mark.parametrize("size, length, hop, window, boundary", [
    (512, 512, 128, "hann", "zeros"), (512, 400, 100, "hamming", "zeros"),
    (301, 255, 60, "blackman", "zeros"), (512, 512, 128, "hann", "even"),
    (256, 256, 64, "hamming", None)])
def test_stft_both_ways(client, size, length, hop, window, boundary):
    speech = recording(length=20011)
    theirs = {"window": window, "nperseg": length, "noverlap": length - hop, "nfft": size}
    ours = {"convention": "scipy-legacy", "fft_size": size, "window_length": length, "hop": hop,
            "window": window, "center": boundary is not None,
            "padding": "reflect" if boundary == "even" else "zeros"}

    def stft(audio):
        return scipy.signal.stft(audio, boundary=boundary, **theirs)[2]

    expected = stft(speech)
    # SciPy reflects half a window and then pads with zeros, where we go on reflecting.
    frames = slice(0, -1 if boundary == "even" else None)
    difference = client.analyze(speech, output="coefficients", **ours) - expected
    assert abs(difference[:, frames]).max() < 1e-5 * abs(expected).max()

    result = client.reconstruct(abs(expected), outputs=["audio", "phase"], **ours)
    audio = scipy.signal.istft(abs(expected) * np.exp(1j * result.phase),
                               boundary=boundary is not None, **theirs)[1]
    assert len(audio) == len(result.audio)
    assert error_db(abs(expected), abs(stft(audio))) == pytest.approx(
        result.report["spectral_convergence_db"], abs=0.5)
    assert abs(level_db(speech, result.audio)) < 0.5
    assert len(client.invert(abs(expected), length=len(speech), **ours)) == len(speech)


@pytest.mark.parametrize("ours, theirs", [
    ("blackman-harris", "blackmanharris"), ("nuttall", "nuttall"), ("bartlett", "bartlett"),
    ("rectangular", "boxcar")])
@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.filterwarnings("ignore::pghi.PghiWarning")
def test_windows(client, ours, theirs, symmetric):
    speech = recording(length=4000)
    window = scipy.signal.get_window(theirs, 256, fftbins=not symmetric)
    expected = abs(scipy.signal.stft(speech, window=window)[2])
    assert error_db(expected, client.analyze(speech, convention="scipy-legacy", window=ours,
                                             symmetric_window=symmetric)) < -110
