"""A program written against this release's Python package: program.py HOST:PORT."""
import os
import sys
import warnings

import numpy as np

import pghi

os.environ["PGHI_SERVER"] = sys.argv[1]
warnings.simplefilter("error", pghi.PghiWarning)
SIZES = {"fft_size": 256, "hop": 64}
chirp = 0.5 * np.sin(1e-4 * np.arange(4096) ** 2)
wanted = pghi.analyze(chirp, **SIZES)


def check(audio, most_db):
    error = np.linalg.norm(pghi.analyze(audio, **SIZES) - wanted) / np.linalg.norm(wanted)
    assert audio.dtype == np.float32 and 20 * np.log10(error) < most_db, 20 * np.log10(error)


check(pghi.invert(wanted, hop=64), -25)
check(pghi.griffinlim(wanted, hop_length=64, n_iter=8, random_state=1), -25)
check(np.concatenate(list(pghi.stream(np.array_split(wanted, 3, -1), hop=64, lookahead=2))), -20)
bands = pghi.analyze(chirp, sample_rate=8000, mel_bands=60, scale="power", **SIZES)
check(pghi.mel_to_audio(bands, sr=8000, n_fft=256, hop_length=64), -15)
assert pghi.phase(wanted, hop=64, quality="fast").shape == wanted.shape
assert pghi.stretch(chirp, sample_rate=8000, rate=2, semitones=1).shape == (2048,)

with pghi.Client(sys.argv[1], timeout=60, attempts=2) as client:
    result = client.reconstruct(audio=chirp, outputs=["audio", "coefficients"], **SIZES)
check(result.audio, -25)
assert result.coefficients.dtype == np.complex64 and result.phase is None
assert result.report["spectral_convergence_db"] < -25 and result.report["warnings"] == []
assert result.report["transform"]["convention"] == "librosa"
assert result.report["method"]["iterations"] > 0 and result.report["seconds"]["total"] > 0
print("done")
