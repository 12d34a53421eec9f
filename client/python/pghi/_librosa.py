"""Stand-ins for librosa.griffinlim and librosa.feature.inverse.mel_to_audio."""
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._errors import InvalidArgumentError
from ._functions import invert
from ._messages import as_array

_WINDOWS = {"hann": "hann", "hanning": "hann", "hamming": "hamming", "blackman": "blackman",
            "blackmanharris": "blackman-harris", "nuttall": "nuttall", "bartlett": "bartlett",
            "boxcar": "rectangular", "ones": "rectangular"}
_PADDINGS = {"constant": "zeros", "reflect": "reflect"}


def _choose(name: str, value: Any, choices: dict[Any, Any], otherwise: str = "") -> Any:
    if isinstance(value, (str, int, float, type(None))) and value in choices:
        return choices[value]
    raise InvalidArgumentError(f"{name}: {value!r} cannot be honoured; use one of "
                               f"{', '.join(map(repr, choices))}{otherwise}")


def _transform(n_fft: int, hop_length: int | None, win_length: int | None, window: Any,
               center: bool, pad_mode: str, length: int | None) -> dict[str, Any]:
    win_length = n_fft if win_length is None else win_length
    if callable(window):
        window = window(win_length)
    if isinstance(window, (str, tuple, float, int)):
        window = _choose("window", window, _WINDOWS,
                         ", or pass the samples from scipy.signal.get_window")
    return {"fft_size": n_fft, "window_length": win_length, "window": window, "center": center,
            "hop": win_length // 4 if hop_length is None else hop_length, "length": length,
            "padding": _choose("pad_mode", pad_mode, _PADDINGS)}


def griffinlim(S: ArrayLike, *, n_iter: int = 32, hop_length: int | None = None,
               win_length: int | None = None, n_fft: int | None = None, window: Any = "hann",
               center: bool = True, dtype: DTypeLike = None, length: int | None = None,
               pad_mode: str = "constant", momentum: float = 0.99, init: str | None = "pghi",
               random_state: Any = None) -> NDArray[Any]:
    """As librosa's, but it starts from PGHI unless `init` is "random" or None."""
    magnitudes = as_array(S)
    if magnitudes.ndim < 2:
        raise InvalidArgumentError("S: it must have the shape (..., bins, frames)")
    start = _choose("init", init, {"pghi": "pghi", "random": "random", None: None})
    if isinstance(random_state, (np.random.RandomState, np.random.Generator)):
        random_state = int.from_bytes(random_state.bytes(8), "little")
    n_fft = 2 * (magnitudes.shape[-2] - 1) if n_fft is None else n_fft
    audio = invert(magnitudes, init=start, iterations=n_iter, momentum=momentum, seed=random_state,
                   initial_phase=None if start else np.zeros(magnitudes.shape, np.int8),
                   **_transform(n_fft, hop_length, win_length, window, center, pad_mode, length))
    if dtype is None:
        double = str(getattr(S, "dtype", "float64")).endswith(("float64", "complex128"))
        dtype = np.float64 if double else np.float32
    return audio.astype(dtype, copy=False)


def mel_to_audio(M: ArrayLike, *, sr: float = 22050, n_fft: int = 2048,
                 hop_length: int | None = None, win_length: int | None = None,
                 window: Any = "hann", center: bool = True, pad_mode: str = "constant",
                 power: float = 2.0, n_iter: int = 32, length: int | None = None,
                 dtype: DTypeLike = np.float32, fmin: float = 0.0, fmax: float | None = None,
                 htk: bool = False, norm: str | None = "slaney") -> NDArray[Any]:
    """As librosa's, but it refines against the bands themselves."""
    bands = as_array(M)
    if bands.ndim < 2:
        raise InvalidArgumentError("M: it must have the shape (..., bands, frames)")
    if sr != int(sr):
        raise InvalidArgumentError(f"sr: {sr} cannot be honoured; use a whole number of Hz")
    audio = invert(bands, sample_rate=int(sr), iterations=n_iter, mel_bands=bands.shape[-2],
                   scale=_choose("power", power, {1: "magnitude", 2: "power"}),
                   mel_min_hz=fmin, mel_max_hz=fmax, mel_scale="htk" if htk else "slaney",
                   mel_norm=_choose("norm", norm, {"slaney": "slaney", None: "none"}),
                   **_transform(n_fft, hop_length, win_length, window, center, pad_mode, length))
    return audio.astype(dtype, copy=False)
