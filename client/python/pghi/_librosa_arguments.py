"""Reads the arguments that librosa's functions share, for our stand-ins."""
from __future__ import annotations

import numbers
from typing import Any, Callable

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._arrays import as_array
from ._batches import is_list
from ._errors import InvalidArgumentError, warn

_WINDOWS = {"hann": "hann", "hanning": "hann", "hamming": "hamming", "blackman": "blackman",
            "blackmanharris": "blackman-harris", "nuttall": "nuttall", "bartlett": "bartlett",
            "boxcar": "rectangular", "ones": "rectangular"}
_PADDINGS = {"constant": "zeros", "reflect": "reflect"}
_NEAREST_PAD_MODES = {"symmetric": "reflect", "edge": "constant", "linear_ramp": "constant",
                      "empty": "constant"}


def choose(name: str, value: Any, choices: dict[Any, Any], otherwise: str = "") -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, (str, int, float, type(None))) and value in choices:
        return choices[value]
    raise InvalidArgumentError(f"{name}: {value!r} cannot be honoured; use one of "
                               f"{', '.join(map(repr, choices))}{otherwise}")


def window_of(window: Any, length: int) -> Any:
    """One of our names, or the window's samples."""
    if callable(window):
        return window(length)
    if not isinstance(window, (str, tuple, numbers.Real)):
        return window
    if isinstance(window, str) and window in _WINDOWS:
        return _WINDOWS[window]
    try:
        import scipy.signal
    except ImportError:
        return choose("window", window, _WINDOWS, ", or install SciPy for its other windows")
    try:
        return scipy.signal.get_window(window, length)
    except (TypeError, ValueError) as error:
        raise InvalidArgumentError(f"window: SciPy refuses {window!r}: {error}") from None


def seed_of(rng: Any, random_state: Any) -> int | None:
    """From a seed or any of NumPy's sources of randomness, under either of librosa's keywords."""
    if rng is not None and random_state is not None:
        raise InvalidArgumentError("rng: random_state is its older name; give only one of them")
    source = random_state if rng is None else rng
    if source is None:
        return None
    if isinstance(source, numbers.Integral) and 0 <= int(source) < 1 << 64:
        return int(source)
    try:
        if not isinstance(source, np.random.RandomState):
            source = np.random.default_rng(source)
    except (TypeError, ValueError) as error:
        raise InvalidArgumentError(f"rng: {source!r} is no seed or generator: {error}") from None
    return int.from_bytes(source.bytes(8), "little")


def each(function: Callable[[Any], Any], value: Any) -> Any:
    return list(map(function, value)) if isinstance(value, list) else function(value)


def spectral(name: str, rows: str, value: Any, length: Any) -> tuple[Any, int]:
    """An array or a list of them, and how many rows the first has."""
    listed = is_list(value, length)
    arrays = [as_array(item) for item in (value if listed else [value])]
    if not arrays or any(array.ndim < 2 for array in arrays):
        raise InvalidArgumentError(f"{name}: it must have the shape (..., {rows}, frames)")
    return arrays if listed else arrays[0], arrays[0].shape[-2]


def as_dtype(audio: Any, dtype: DTypeLike, given: Any) -> NDArray[Any]:
    """Without a `dtype`, the audio has the precision of the input."""
    if dtype is None:
        first = given[0] if isinstance(audio, list) else given
        double = str(getattr(first, "dtype", "float64")).endswith(("float64", "complex128"))
        dtype = np.float64 if double else np.float32
    converted: NDArray[Any] = each(lambda item: item.astype(dtype, copy=False), audio)
    return converted


def padding_of(pad_mode: Any, center: bool) -> str | None:
    if not center:
        return None
    nearest = "constant" if callable(pad_mode) else _NEAREST_PAD_MODES.get(str(pad_mode))
    if nearest:
        warn(f"pad_mode: {pad_mode!r} is taken as {nearest!r}, which changes only the two ends")
    return str(choose("pad_mode", nearest or pad_mode, _PADDINGS))
