"""From keyword options to a request.

A request is a dict with the fields of the protocol's message: a dict for each group of options,
names for enums, and NumPy arrays. Only names and types are checked here, since the message could
not hold wrong ones. Values are checked by the core.
"""
from __future__ import annotations

import difflib
import functools
import operator
import os
from typing import Any, Mapping, Sequence

import numpy as np

from ._arrays import ARRAYS, as_array, narrowed
from ._config import read_config
from ._errors import InvalidArgumentError
from ._fields import GROUPS, REQUESTS

Request = dict[str, Any]

GIVEN_PHASES = ("known_phase", "known_mask", "initial_phase")

_ELSEWHERE = {"n_fft": "fft_size", "hop_length": "hop", "win_length": "window_length",
              "sr": "sample_rate", "n_mels": "mel_bands", "n_iter": "iterations"}  # For hints.
_RANGES = {"int32": range(-1 << 31, 1 << 31), "int64": range(-1 << 63, 1 << 63),
           "uint64": range(1 << 64)}


@functools.lru_cache(maxsize=None)
def keywords_of(call: str) -> dict[str, tuple[str | None, Any]]:
    """For each keyword of a call: the group that holds its field, if any does, and its kind."""
    keywords: dict[str, tuple[str | None, Any]] = {}
    for name, kind in REQUESTS[call].items():
        if name in GROUPS:
            keywords.update({field: (name, part) for field, part in GROUPS[name].items()})
        else:
            keywords[name] = (None, kind)
    return keywords


def scalar(name: str, value: Any, kind: str) -> Any:
    """As a plain Python number of that kind."""
    value = value.item() if isinstance(value, np.generic) else value
    try:
        if kind == "double":
            if isinstance(value, (str, bytes, bytearray)):
                raise TypeError
            return float(value)
        whole = isinstance(value, float) and value.is_integer()
        number = int(value) if whole else operator.index(value)
    except (TypeError, ValueError, OverflowError):
        wanted = {"double": "a number", "bool": "True or False"}.get(kind, "a whole number")
        raise InvalidArgumentError(f"{name}: {value!r} will not do; give {wanted}") from None
    if kind == "bool":
        return bool(number)
    if number not in _RANGES[kind]:
        raise InvalidArgumentError(f"{name}: {value!r} will not do; it must fit in {kind}")
    return number


def _floats(name: str, value: Any) -> Any:
    if isinstance(value, (str, os.PathLike)):
        raise InvalidArgumentError(f"{name}: give numbers, as in (-4, 4), or a loaded array")
    array = as_array(value)
    if array.dtype.kind == "c":
        raise InvalidArgumentError(f"{name}: it is complex; give real numbers")
    if name == "mel_filters" and array.ndim == 2 and array.shape[0] > array.shape[1]:
        array = array.T  # Bins outnumber bands.
    return np.ascontiguousarray(narrowed(array))


def _converted(name: str, value: Any, kind: Any) -> Any:
    if isinstance(kind, tuple):
        spelled = str(value).replace("_", "-")
        if spelled not in kind:
            raise InvalidArgumentError(f"{name}: {value!r} is none of: {', '.join(kind)}")
        return spelled
    if kind == "floats":
        return _floats(name, value)
    if kind == "array":
        return as_array(value)
    if kind == "string":
        return value.encode()
    if name == "mfcc" and isinstance(value, (bool, np.bool_)):
        return -1 if value else 0
    return scalar(name, value, kind)


def _chosen(outputs: Sequence[str]) -> dict[str, bool]:
    for name in outputs:
        if name not in ARRAYS:
            raise InvalidArgumentError(f"outputs: {name!r} is none of: {', '.join(ARRAYS)}")
    return dict.fromkeys(outputs, True)


def make_request(call: str, options: Mapping[str, Any], outputs: Sequence[str] = ()) -> Request:
    """Sends each keyword to the part of the request that has such a field. None means unset."""
    keywords = keywords_of(call)
    request: Request = {name: {} for name in REQUESTS[call] if name in GROUPS}
    if outputs:
        request["outputs"] = _chosen(outputs)
    if options.get("config") is not None and "config" in keywords:
        options = read_config(options)
    for name, value in options.items():
        if name not in keywords:
            close = difflib.get_close_matches(_ELSEWHERE.get(name, name), keywords, n=1)
            hint = f"; did you mean {close[0]!r}?" if close else ""
            raise TypeError(f"{name!r} is no option of this call{hint}")
        if value is not None:
            name = "window_samples" if name == "window" and not isinstance(value, str) else name
            group, kind = keywords[name]
            (request[group] if group else request)[name] = _converted(name, value, kind)
    bank = request.get("values", {}).get("mel_filters")
    if bank is not None and bank.ndim == 2:
        request["values"].setdefault("mel_bands", len(bank))  # Then the bank implies the FFT size.
    if not request.get("config"):
        request.pop("config", None)
    return request
