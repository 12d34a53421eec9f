"""The stand-in for librosa.griffinlim_cqt."""
from __future__ import annotations

import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _lenient
from ._errors import InvalidArgumentError, warn
from ._librosa_arguments import as_dtype, choose, each, padding_of, seed_of, spectral, window_of
from ._requests import scalar

_C1_HZ = 440 * 2 ** (-45 / 12)
_WINDOW_POINTS = 768  # Every filter is a stretched copy of these.
_KEYWORDS = {"spectrogram": "C", "hop": "hop_length", "sample_rate": "sr", "cqt_min_hz": "fmin",
             "bins_per_octave": "bins_per_octave", "filter_scale": "filter_scale",
             "window": "window", "window_samples": "window", "padding": "pad_mode",
             "length": "length", "iterations": "n_iter", "momentum": "momentum",
             "channels": "channels", "init": "init", "seed": "rng"}


def _positive(name: str, value: Any, kind: str = "double") -> Any:
    number = scalar(name, value, kind)
    if not 0 < number < math.inf:
        raise InvalidArgumentError(f"{name}: {value} is out of range; use a number above zero")
    return number


def _decimations(frequencies: NDArray[Any], cutoff: float, hop: int, octave: int) -> NDArray[Any]:
    """The factor by which librosa has lowered the rate for each row, in cycles per sample."""
    rows, twos = len(frequencies), (hop & -hop).bit_length() - 1
    early = min(math.ceil(-math.log2(cutoff)) - 3, twos + 1 - math.ceil(rows / octave))
    factors = np.full(rows, 2 ** max(0, early))
    for top in range(rows - octave - 1, -1, -octave):
        if hop // factors[top] % 2 == 0 and frequencies[top] * factors[top] <= 0.2:
            factors[:top + 1] *= 2
    return factors


def _norm_gains(norm: Any, window: Any, frequencies: NDArray[Any], hop: int, octave: int,
                filter_scale: float) -> NDArray[Any]:
    """How much louder each row is than with norm=1.

    librosa takes the norm of each filter at its octave's own rate, so the gains come in steps.
    """
    order = None if norm is None else scalar("norm", norm, "double")
    if order is not None and not order > 0:
        raise InvalidArgumentError(f"norm: {norm} cannot be honoured; use a number above zero, "
                                   "np.inf or None")
    samples = np.abs(window_of((window,) if isinstance(window, str) else window, _WINDOW_POINTS))
    lengths = filter_scale / math.tanh(math.log(2) / octave) / frequencies
    bandwidth = np.mean(samples ** 2) / samples.mean() ** 2
    lengths /= _decimations(frequencies, frequencies[-1] + bandwidth / lengths[-1] / 2, hop, octave)
    norms = (1 if order is None else samples.max() if order == math.inf
             else (lengths * np.mean(samples ** order)) ** (1 / order))
    return np.asarray(lengths * samples.mean() / norms, np.float32)[:, None]


def griffinlim_cqt(C: ArrayLike, *, n_iter: int = 32, sr: float = 22050, hop_length: int = 512,
                   fmin: float | None = None, bins_per_octave: int = 12, tuning: float = 0.0,
                   filter_scale: float = 1, norm: float | None = 1, sparsity: float = 0.01,
                   window: Any = "hann", scale: bool = True, pad_mode: str = "constant",
                   res_type: str = "soxr_hq", dtype: DTypeLike = None, length: int | None = None,
                   momentum: float = 0.99, init: str | None = "pghi", rng: Any = None,
                   random_state: Any = None, channels: str | None = None,
                   threads: int | None = None) -> NDArray[Any]:
    """As librosa's, but it starts from PGHI unless `init` is "random"."""
    magnitudes, rows = spectral("C", "bins", C, length)
    seed = seed_of(rng, random_state)
    if random_state is not None:
        warnings.warn("random_state: librosa has it renamed to 'rng'", FutureWarning, stacklevel=2)
    start = choose("init", init, {"pghi": "pghi", "random": "random", None: "pghi"})
    if init is None:
        warn("init: constant-Q bins cannot start from zero phase, so PGHI was used")
    hop = _positive("hop_length", hop_length, "int32")
    octave = _positive("bins_per_octave", bins_per_octave, "int32")
    # The core takes a whole rate, and only the frequencies' ratio to it counts.
    rate = math.ceil(_positive("sr", sr))
    with np.errstate(over="ignore"):
        lowest = (_positive("fmin", _C1_HZ if fmin is None else fmin) / sr
                  * np.exp2(scalar("tuning", tuning, "double") / octave))
        frequencies = lowest * np.exp2(np.arange(rows) / octave)
    # The core refuses rows that do not fit.
    if norm != 1 and rows and 0 < frequencies[-1] < 0.5:
        gains = _norm_gains(norm, window, frequencies, hop, octave,
                            _positive("filter_scale", filter_scale))
        magnitudes = each(lambda item: item / gains if item.shape[-2] == rows else item, magnitudes)
    audio = _lenient.invert_cqt(
        magnitudes, _KEYWORDS, threads, sample_rate=rate, hop=hop, cqt_min_hz=lowest * rate,
        bins_per_octave=octave, filter_scale=filter_scale, window=window_of(window, _WINDOW_POINTS),
        normalization="fft-size" if scale else "none", padding=padding_of(pad_mode, True),
        length=length, iterations=n_iter, momentum=momentum, channels=channels, init=start,
        seed=seed if start == "random" else None)
    return as_dtype(audio, dtype, C)
