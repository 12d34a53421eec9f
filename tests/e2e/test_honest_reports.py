"""A report says what ran and how it went, and advises only what can help."""
import json
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.signal

import pghi
from harness import invert, level_db, recording, refusal, stft
from models import cepstrum, centered, decibels, htk, speech

pytestmark = pytest.mark.filterwarnings("error::pghi.PghiWarning")
MAGNITUDES = abs(stft(recording(), 1024, 256)).astype(float)


@pytest.mark.parametrize("scale, stored", [
    ("power", np.square), ("magnitude", abs), ("db", lambda values: decibels(values, 1e-300))])
@pytest.mark.parametrize("gain", [1e-10, 1e-16, 1e-20, 1e-25, 1e-33, 1e-40, 1e-60])
def test_faint_values_give_right_audio_or_a_refusal(client, scale, stored, gain):
    try:
        audio = client.invert(stored(MAGNITUDES * gain), hop=256, scale=scale)
    except pghi.InvalidArgumentError as error:
        assert "too small for" in str(error) and gain < 1e-16
    else:
        assert abs(level_db(recording(), audio.astype(float) / gain)) < 0.1


@pytest.mark.parametrize("name", ["a.npy", "a.h5", "a.mat", "a.csv", "a.json"])
def test_faint_values_are_lost_in_no_file(where, name):
    values = (MAGNITUDES[:, :20] * 1e-25) ** 2
    np.save("a.npy", values)
    np.savetxt("a.csv", values, delimiter=",")
    scipy.io.savemat("a.mat", {"values": values})
    Path("a.json").write_text(json.dumps(values.tolist()))
    with h5py.File("a.h5", "w") as file:
        file["values"] = values
    assert "too small for" in refusal("invert", name, "-o out.npy --hop 256 --scale power", where)


def test_true_silence_is_still_taken(client):
    assert not client.invert(0 * MAGNITUDES, hop=256).any()


@pytest.mark.parametrize("flags", ["", "--stream"])
@pytest.mark.parametrize("side", [1, -1])
def test_a_complex_signal_is_named_and_every_row_counts(where, flags, side):
    def both_sides(signal):
        frames = np.lib.stride_tricks.sliding_window_view(np.pad(signal, 256), 512)[::128]
        return abs(np.fft.fft(frames * np.hanning(513)[:-1])).T

    analytic = scipy.signal.hilbert(speech(16000)[:32000])
    values = both_sides(analytic.real + 1j * side * analytic.imag)
    audio, found = invert(values, "--hop 128 --bins two-sided", flags, where)
    [warning] = found["warnings"]
    assert "complex signals" in warning and "MATLAB" not in warning
    error = np.linalg.norm(both_sides(audio) - values) / np.linalg.norm(values)
    assert found["spectral_convergence_db"] == pytest.approx(20 * np.log10(error), abs=0.2)


def test_the_report_gives_the_momentum_that_ran():
    bands = htk(16000, 512, 60) @ centered(speech(16000), 512, 128, pad="constant")
    flags = "--fft-size 512 --hop 128 --sample-rate 16000 --mel-bands 60 --mel-scale htk " \
            "--mel-norm none --refine fgla --iterations 16 --momentum"
    results = [invert(bands, flags, momentum) for momentum in (0.5, 0.96, 0.99, 1)]
    assert results[0][1]["method"]["momentum"] == 0.5 and results[0][1]["warnings"] == []
    for audio, found in results[1:]:
        ran = found["method"]["momentum"]
        assert ran < 0.96 and "--momentum" in found["warnings"][0]
        again, found = invert(bands, flags, ran - 1e-12)
        assert np.allclose(audio, again, atol=1e-4) and found["warnings"] == []


def test_few_cepstral_coefficients_get_no_advice(client):
    power = htk(16000, 400, 128) @ centered(speech(16000), 400, 200) ** 2
    logs = decibels(np.sqrt(power), 1e-5)
    values = cepstrum(np.maximum(logs, logs.max() - 80), 40)
    result = client.reconstruct(values, preset="torchaudio", sample_rate=16000, scale="db",
                                mel_bands=128, mfcc=40)
    assert result.report["spectral_convergence_db"] > -13


def test_a_phase_that_is_kept_gets_no_advice_to_iterate():
    spectrum = stft(recording(), 1024, 256)
    scrambled = spectrum * np.exp(1j * np.random.default_rng(0).uniform(0, 7, spectrum.shape))
    flags = "--hop 256 --use-input-phase --refine none"
    assert invert(spectrum, flags)[1]["warnings"] == []
    [warning] = invert(scrambled, flags)[1]["warnings"]
    assert "given phase" in warning and "iterat" not in warning
