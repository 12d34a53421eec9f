"""Mel filter banks with a numeric norm, which librosa has and the protocol does not."""
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Slaney's scale is linear up to 1000 Hz, which is 15 mel, and then has 27 mel to a ratio of 6.4.
_KNEE_HZ, _KNEE_MEL, _LOG_STEP = 1000, 15, np.log(6.4) / 27


def _corners(count: int, low_hz: float, high_hz: float, htk: bool) -> NDArray[Any]:
    """`count` frequencies that are evenly spaced in mel."""
    if htk:
        return np.geomspace(700 + low_hz, 700 + high_hz, count) - 700
    low, high = (_KNEE_MEL * hz / _KNEE_HZ if hz < _KNEE_HZ
                 else _KNEE_MEL + np.log(hz / _KNEE_HZ) / _LOG_STEP for hz in (low_hz, high_hz))
    mel = np.linspace(low, high, count)
    return _KNEE_HZ * np.where(mel < _KNEE_MEL, mel / _KNEE_MEL,
                               np.exp((mel - _KNEE_MEL) * _LOG_STEP))


def normed_bank(sample_rate: float, fft_size: int, bands: int, low_hz: float, high_hz: float,
                htk: bool, norm: float) -> NDArray[Any]:
    """Triangles, as bands by bins, whose rows have a `norm`-norm of 1 unless that is zero."""
    corners = _corners(bands + 2, low_hz, high_hz, htk)
    hz = np.fft.rfftfreq(fft_size, 1 / sample_rate)
    bank = np.array([np.interp(hz, corners[band:band + 3], [0, 1, 0]) for band in range(bands)])
    sizes = np.linalg.norm(bank, norm, axis=1, keepdims=True)
    return np.asarray(bank / np.where(sizes > 0, sizes, 1))
