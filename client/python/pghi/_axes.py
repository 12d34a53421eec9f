"""Streams and the parts of a batch are sent with their channels first, whatever the layout."""
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Result
from ._errors import InvalidArgumentError
from ._requests import Request


class Axes:
    """`request` is the given one, with its channels first."""

    def __init__(self, request: Request, audio: bool) -> None:
        transform = dict(request["transform"])
        self._channels_last = transform.get("layout", "").endswith("-channels")
        if self._channels_last:
            transform["layout"] = transform["layout"].removesuffix("-channels")
        self.request, self._audio = {**request, "transform": transform}, audio

    def to_worker(self, array: NDArray[Any]) -> NDArray[Any]:
        if not self._channels_last or self._audio:
            return array if array.ndim else array.reshape(1)
        if array.ndim < 3:
            raise InvalidArgumentError(f"layout: the shape {array.shape} has no third axis for "
                                       "channels; use bins-frames or frames-bins")
        return np.moveaxis(array, -1, -3)

    def to_caller(self, result: Result) -> Result:
        if not self._channels_last:
            return result
        for name in ("phase", "coefficients", "spectrogram"):
            if (array := getattr(result, name)) is not None:
                setattr(result, name, np.moveaxis(array if array.ndim > 2 else array[None], -3, -1))
        if result.report:
            result.report["transform"]["layout"] += "-channels"
        return result
