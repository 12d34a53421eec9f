"""Where a stream's spectral arrays keep their frames and their channels."""
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Result
from ._errors import InvalidArgumentError
from ._requests import Request
from ._worker import Worker

_FRAMES_FIRST = ("tensorflow", "kaldi")
_MOST_USUAL_CHANNELS = 8  # Audio of more is taken for a batch, as the server would.


def linked_channels(request: Request, audio: bool, nearest: int) -> int:
    """How many channels make one item, if the axis next to the frames or samples has `nearest`."""
    usual = "linked" if audio and nearest <= _MOST_USUAL_CHANNELS else None
    return nearest if request["method"].get("channels", usual) == "linked" else 1


def layout_of(worker: Worker, config: Request) -> str:
    """Only the core knows that of a preset or a configuration, and tells it for one sample."""
    transform = config["transform"]
    if "layout" in transform or not ("preset" in transform or "config" in config):
        usual = "frames-bins" if transform.get("convention") in _FRAMES_FIRST else "bins-frames"
        return str(transform.get("layout", usual))
    request = {"config": config["config"]} if "config" in config else {}
    request.update(transform={name: transform[name] for name in
                              ("preset", "convention", "sample_rate") if name in transform},
                   values={}, outputs={"phase": True}, audio={"samples": np.zeros(1, np.float32)})
    return str(worker.unary("Analyze", request).report["transform"]["layout"])


class Axes:
    """A stream is sent with its channels first, so this takes them off the config's layout."""

    def __init__(self, worker: Worker, config: Request) -> None:
        layout = layout_of(worker, config)
        self._channels_last = layout.endswith("-channels")
        if self._channels_last:
            layout = config["transform"]["layout"] = layout.removesuffix("-channels")
        self.frames_first = layout == "frames-bins"

    def time_axis(self, audio: bool) -> int:
        return -2 if self.frames_first and not audio else -1

    def rows(self, frames: NDArray[Any]) -> int:
        return frames.shape[-1 if self.frames_first else -2]

    def to_stream(self, array: NDArray[Any], audio: bool) -> NDArray[Any]:
        """A vector of bins is one frame."""
        if self._channels_last and not audio:
            if array.ndim < 3:
                raise InvalidArgumentError(f"layout: the shape {array.shape} has no third axis for "
                                           "channels; use bins-frames or frames-bins")
            return np.moveaxis(array, -1, -3)
        if array.ndim == 0 or (array.ndim == 1 and not audio):
            return np.expand_dims(np.atleast_1d(array), self.time_axis(audio))
        return array

    def to_caller(self, result: Result) -> Result:
        if not self._channels_last:
            return result
        for name in ("phase", "coefficients", "spectrogram"):
            if (array := getattr(result, name)) is not None:
                setattr(result, name, np.moveaxis(array if array.ndim > 2 else array[None], -3, -1))
        if result.report:
            result.report["transform"]["layout"] += "-channels"
        return result
