"""Frames whose windows leave gaps, which the core refuses and librosa inverts all the same.

No phase can restore a sample that no window saw, and dividing by a window's thin end would make a
spike of the slightest error. So the core gets a window that is filled up to a floor, and the audio
is then faded out wherever the true windows lie below that.
"""
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Both are shares of the largest sum of the squared windows over a sample.
_GAP = 1e-3
_FLOOR = 0.25


def _coverage(window: NDArray[Any], hop: int) -> NDArray[Any]:
    """That sum for each sample of a hop."""
    return np.asarray(np.pad(window ** 2, (0, -len(window) % hop)).reshape(-1, hop).sum(0))


def has_gaps(window: NDArray[Any], hop: int) -> bool:
    """`window` is as long as the FFT."""
    if hop > len(window):
        return True
    coverage = _coverage(window, hop)
    return bool(coverage.min() < _GAP * coverage.max())


class Gaps:
    """`window` and `hop` describe frames without gaps, which are not centred."""

    def __init__(self, window: NDArray[Any], hop: int) -> None:
        self._true_hop, self.hop = hop, min(hop, len(window))
        coverage = _coverage(window, self.hop)
        filled = np.maximum(coverage, _FLOOR * coverage.max())
        self._fade = np.sqrt(coverage / filled)
        middle = (len(window) - self.hop) // 2 + np.arange(self.hop)
        self.window = window.astype(float)
        self.window[middle] = np.sqrt(window[middle] ** 2 + (filled - coverage)[middle % self.hop])

    def restore(self, audio: NDArray[Any]) -> NDArray[Any]:
        """From the audio of those frames to that of the true ones."""
        audio = audio * np.resize(self._fade, audio.shape[-1]).astype(audio.dtype)
        spare = self._true_hop - self.hop
        if not spare:
            return audio
        frames = audio.reshape(*audio.shape[:-1], -1, self.hop)
        spaced = np.pad(frames, [*[(0, 0)] * (frames.ndim - 1), (0, spare)])
        return spaced.reshape(*audio.shape[:-1], -1)[..., :-spare]
