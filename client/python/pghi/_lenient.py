"""Inversion for the stand-ins, which return audio wherever their originals do.

What the core would refuse is turned into the nearest thing that it takes, with a warning.
"""
from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidArgumentError, warn
from ._functions import calls_in
from ._gaps import Gaps, has_gaps
from ._requests import scalar
from ._wording import Vocabulary, errors_in

Array = NDArray[Any]

# The core takes peaks within these, whether they are of magnitudes or of power.
_LEAST_PEAK, _MOST_PEAK = 1e-24, 1e12
_SLIGHTLY_NEGATIVE = 0.1  # Of the peak. A network's linear output layer stays within it.


def slightly_negative(values: Array) -> bool:
    return bool(-float(values.min()) <= _SLIGHTLY_NEGATIVE * float(values.max()))


def without_negatives(values: Array, name: str) -> Array:
    if values.dtype.kind in "cub" or not values.size or not -np.inf < values.min() < 0:
        return values
    doubt = "" if slightly_negative(values) else (
        "; if they are decibels or logarithms, undo that first, or give pghi.invert their scale")
    warn(f"{name}: negative values, down to {values.min():g}, were raised to zero{doubt}")
    return np.asarray(np.maximum(values, 0))


def _in_range(values: Array, power: int) -> tuple[Array, float]:
    """The values, and what their audio must be multiplied by."""
    peak = float(values.max()) if values.size and values.dtype.kind == "f" else 1
    if not 0 < peak < np.inf or _LEAST_PEAK < peak < _MOST_PEAK:
        return values, 1
    return values.astype(float) / peak, math.pow(peak, 1 / power)


def _window_of(options: dict[str, Any], vocabulary: Vocabulary) -> Array | None:
    """As long as the FFT. None stands for a window that leaves no gap, or that the core refuses."""
    window, size, length = (options[name] for name in ("window", "fft_size", "window_length"))
    if not 0 < length <= size or options["hop"] < 1:
        return None
    if isinstance(window, str):
        if 2 * options["hop"] <= length:
            return None
        # The transform of a frame of ones is that of the window.
        with calls_in(vocabulary, 1, lambda text: None) as calls:
            spectrum = calls.analyze(np.ones(size), output="coefficients", window=window, hop=1,
                                     fft_size=size, window_length=length, center=False)
        return np.fft.irfft(spectrum[:, 0], size)
    samples = np.asarray(window)
    if samples.shape != (length,) or samples.dtype.kind not in "biuf" or not samples.any():
        return None
    return np.pad(samples.astype(float), ((size - length) // 2, (size - length + 1) // 2))


def _fitted(audio: Array, length: int | None, options: dict[str, Any]) -> Array:
    """From the audio of frames that were taken as not centred, to what the caller asked for."""
    margin = options["fft_size"] // 2 if options["center"] else 0
    length = audio.shape[-1] - 2 * margin if length is None else length
    audio = audio[..., margin:margin + length]
    return np.pad(audio, [*[(0, 0)] * (audio.ndim - 1), (0, length - audio.shape[-1])])


def _lengths(options: dict[str, Any], count: int) -> list[int | None]:
    given = options["length"] if np.ndim(options["length"]) else [options["length"]] * count
    lengths = [None if length is None else scalar("length", length, "int64") for length in given]
    if len(lengths) != count or any(length is not None and length < 1 for length in lengths):
        raise InvalidArgumentError("length: give a number above zero, or for a list of arrays a "
                                   "list with one for each")
    return lengths


def _disagree(items: list[Array], lengths: list[int | None], options: dict[str, Any]) -> bool:
    unframed = options["fft_size"] % 2 if options["center"] else options["fft_size"]
    return options["hop"] > 0 and any(
        length is not None and 1 + (length - unframed) // options["hop"] != item.shape[-1]
        for item, length in zip(items, lengths))


def _settle_numbers(options: dict[str, Any]) -> None:
    for name in ("fft_size", "hop", "window_length", "iterations"):
        if name in options:
            options[name] = scalar(name, options[name], "int32")
    options["iterations"] = max(0, options["iterations"])
    momentum = options.get("momentum")
    if momentum is not None and scalar("momentum", momentum, "double") > 1:
        warn(f"momentum: {momentum} would be unstable, so 1 was used")
        options["momentum"] = 1
    if not options["iterations"]:
        options["momentum"] = None


def _prepared(values: Array | list[Array], vocabulary: Vocabulary, options: dict[str, Any]
              ) -> tuple[list[Array], list[float], list[int | None]]:
    """Each item as the core takes it, the gain of its audio, and its length."""
    items = list(values) if isinstance(values, list) else [values]
    gains = [1.0] * len(items)
    with errors_in(vocabulary):
        _settle_numbers(options)
        lengths = _lengths(options, len(items))
        for index, item in enumerate(items if options.get("scale") != "db" else []):
            items[index], gains[index] = _in_range(
                without_negatives(item, vocabulary["spectrogram"]), options.get("power", 1))
    return items, gains, lengths


def _amplified(audio: Array, gain: float) -> Array:
    return audio if gain == 1 else audio.astype(float) * gain


def invert_cqt(values: Array | list[Array], vocabulary: Vocabulary, threads: int | None,
               **options: Any) -> Any:
    """`options` are those of `pghi.invert` for a constant-Q spectrogram."""
    items, gains, lengths = _prepared(values, vocabulary, options)
    with calls_in(vocabulary, threads) as calls:
        if isinstance(values, list):
            found = calls.invert(items, cqt=True, **{**options, "length": lengths})
            return list(map(_amplified, found, gains))
        return _amplified(calls.invert(items[0], cqt=True, **{**options, "length": lengths[0]}),
                          gains[0])


def invert(values: Array | list[Array], vocabulary: Vocabulary, threads: int | None,
           **options: Any) -> Any:
    """`options` are those of `pghi.invert`, with librosa's framing stated in full."""
    listed = isinstance(values, list)
    items, gains, lengths = _prepared(values, vocabulary, options)
    window = _window_of(options, vocabulary)
    gaps = None
    if window is not None and has_gaps(window, options["hop"]):
        gaps = Gaps(window, options["hop"])
    # With iterations, librosa refuses such a length too.
    refits = not options["iterations"] and _disagree(items, lengths, options)
    changed: dict[str, Any] = {"length": lengths if listed else lengths[0]}
    if gaps or refits:
        changed = {"center": False, "length": [None] * len(items) if listed else None}
    if gaps:
        warn(f"hop_length: at {options['hop']} the windows leave gaps, where the audio fades out; "
             f"analyse with a hop near {max(1, options['window_length'] // 4)} if you can")
        changed.update(window=gaps.window, window_length=None, hop=gaps.hop)
    if refits:
        warn("length: it does not fit the number of frames, so the audio was cut or padded")
    # The core's doubts would be about the window that was made up here.
    with calls_in(vocabulary, threads, (lambda text: None) if gaps else warn) as calls:
        found = calls.invert(items if listed else items[0], **{**options, **changed})
    results = list(found) if listed else [found]
    for index, audio in enumerate(results):
        if gaps or refits:
            audio = _fitted(gaps.restore(audio) if gaps else audio, lengths[index], options)
        results[index] = _amplified(audio, gains[index])
    return results if listed else results[0]
