"""Mel filter banks in NumPy, for what the protocol cannot state and for checking a transform's."""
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


def mel_bank(hz: NDArray[Any], bands: int, low_hz: float, high_hz: float, htk: bool,
             norm: str | float | None) -> NDArray[Any]:
    """Triangles over bins at `hz`, as bands by bins.

    With Slaney's norm they have unit area, and with a number a norm of that order of 1.
    """
    corners = _corners(bands + 2, low_hz, high_hz, htk)
    bank = np.array([np.interp(hz, corners[band:band + 3], [0, 1, 0]) for band in range(bands)])
    if norm is None:
        return bank
    sizes = ((corners[2:] - corners[:-2])[:, None] / 2 if isinstance(norm, str)
             else np.linalg.norm(bank, norm, axis=1, keepdims=True))
    return np.asarray(bank / np.where(sizes > 0, sizes, 1))
