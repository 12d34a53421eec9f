"""Streams, for live chunks and for arrays too large for one message."""
from __future__ import annotations

import contextlib
import itertools
import math
from typing import Any, Generator, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ._arrays import ARRAYS, Result, as_array, narrowed
from ._axes import Axes, linked_channels
from ._errors import InvalidArgumentError, TooLargeError
from ._requests import Request
from ._worker import Limits, Report, Worker

_VALUES_PER_CHUNK = 1 << 18
# This many rows are never taken for frames, as the server would not.
_USUAL_BAND_COUNTS = (12, 20, 23, 24, 30, 32, 39, 40, 48, 60, 64, 72, 80, 84, 96, 100, 120, 128,
                      168, 252, 256, 512)


def _chunk_size(limits: Limits, report: Report, config: Request, audio: bool) -> tuple[int, int]:
    """The most frames or samples in a message, and the most whole sets of `channels` channels.

    They keep a message and its reply well within the limits.
    """
    budget = min(_VALUES_PER_CHUNK, limits.message_bytes // 20, limits.coefficients // 2,
                 limits.samples // 2)
    transform, channels = report["transform"], config["channels"]
    sides = 2 if transform.get("bins") in ("two-sided", "centered") else 1
    bins, hop = sides * transform["fft_size"] // 2 + 1, transform["hop"]
    density = max(bins, config.get("rows", 0), hop, 16) / (hop if audio else 1)
    stretch = config.get("stretch", {})
    density *= max(1, 2 ** (stretch.get("semitones", 0) / 12)) / min(1, stretch.get("rate", 1))
    whole = channels * max(density * config.get("input_length", 0),
                           report["frames"] * (bins + 15), 1)
    return (max(1, int(budget / density / channels)),
            max(1, min(int(budget / whole), limits.channels // channels)))


def run(worker: Worker, config: Request, chunks: Iterable[Any],
        audio: bool) -> Generator[Result, None, None]:
    """Yields each reply, with the leading axes of the first chunk. Cuts up large chunks."""
    remaining = iter(chunks)
    head = next(remaining, None)
    if head is None:
        return
    axes = Axes(worker, config)
    first = axes.to_stream(as_array(head), audio)
    axis = axes.time_axis(audio)
    leading = first.shape[:-1 if audio else -2]
    config["channels"] = math.prod(leading)
    if len(leading) > 1:
        config["method"].setdefault("channels", "independent")
    if not audio:
        config["rows"] = axes.rows(first)
    limits = worker.limits()

    def source(report: Report) -> Iterator[NDArray[Any]]:
        step = _chunk_size(limits, report, config, audio)[0]
        for chunk in itertools.chain([head], remaining):
            array = axes.to_stream(as_array(chunk), audio)
            yield from np.split(array, range(step, array.shape[axis], step), axis)

    with contextlib.closing(worker.stream(config, source, audio)) as results:
        for result in results:
            for name in ARRAYS:
                array = getattr(result, name)
                if array is not None:
                    setattr(result, name, array.reshape(leading + array.shape[1:]))
            yield axes.to_caller(result)


class WholeArray:
    """Sends an array item by item, and joins the replies into the result of one call."""

    def __init__(self, worker: Worker, config: Request, array: NDArray[Any], audio: bool) -> None:
        self.opened = False
        self._worker, self._config, self._audio = worker, config, audio
        self._axes = Axes(worker, config)
        self._array = array = self._axes.to_stream(array, audio)
        self._axis = self._axes.time_axis(audio)
        self._leading = array.shape[:-1 if audio else -2]
        nearest = self._leading[-1] if self._leading else 1
        config["channels"] = linked_channels(config, audio and not config["analyze"], nearest)
        config["items"] = math.prod(self._leading) // config["channels"]
        config["input_length"] = array.shape[self._axis]
        if not audio:
            config["rows"] = self._axes.rows(array)
        if not audio and array.dtype.kind != "c":
            if math.isfinite(peak := float(narrowed(np.asarray(array.max())))):
                config["input_peak"] = peak

    def _chunks(self, limits: Limits, report: Report) -> Iterator[NDArray[Any]]:
        config = self._config
        length = config["input_length"]
        steps, sets = _chunk_size(limits, report, config, self._audio)
        total = config["channels"] * config["items"]
        count = config["channels"] * (sets if steps >= length else 1)
        array = self._array if self._leading else self._array[None]
        for first in range(0, total, count):
            # Indexing copies only this chunk, whatever the array's order in memory.
            channels = np.unravel_index(range(first, min(total, first + count)),
                                        self._leading or (1,))
            for piece in np.split(array, range(steps, length, steps), self._axis):
                yield piece[channels]

    def _swap_axes(self) -> None:
        config = self._config
        self._axes.frames_first = not self._axes.frames_first
        self._axis = self._axes.time_axis(False)
        config["transform"]["layout"] = "frames-bins" if self._axes.frames_first else "bins-frames"
        config["rows"], config["input_length"] = config["input_length"], config["rows"]

    def run(self) -> Result:
        """As in one call, a model's spectrogram may fit only the other way round."""
        config = self._config
        try:
            return self._run()
        except InvalidArgumentError as error:
            has_model = "preset" in config["transform"] or "config" in config
            if (self.opened or self._audio or "layout" in config["transform"] or not has_model
                    or config["rows"] in _USUAL_BAND_COUNTS):
                raise
            refusal = error
        self._swap_axes()
        try:
            return self._run()
        except InvalidArgumentError:
            if self.opened:
                raise
            raise refusal from None

    def _run(self) -> Result:
        limits = self._worker.limits()
        return self._worker.whole_stream(self._config, lambda report: self._chunks(limits, report),
                                         self._audio, self._gather)

    def _gather(self, results: Iterator[Result]) -> Result:
        plan = next(results).report
        if not plan["frames"] and not plan["samples"]:  # Release 7447326 knows no length.
            raise TooLargeError("request: it is too large for one call, and this server cannot "
                                "take it in pieces; upgrade pghi-server, or send less at once",
                                "OUT_OF_RANGE")
        self.opened = True
        joiners: dict[str, _Joiner] = {}
        for result in results:
            for name in ARRAYS:
                if (piece := getattr(result, name)) is None:
                    continue
                if name not in joiners:
                    audio = name == "audio"
                    joiners[name] = _Joiner(piece, plan["channels"],
                                            plan["samples" if audio else "frames"],
                                            self._axes.time_axis(audio))
                joiners[name].add(piece)
        whole = Result(report=result.report)
        for name, joiner in joiners.items():
            setattr(whole, name, joiner.array.reshape(self._leading + joiner.array.shape[1:]))
        return self._axes.to_caller(whole)


class _Joiner:
    """One of a stream's arrays, whose items come one after another."""

    def __init__(self, piece: NDArray[Any], channels: int, length: int, time_axis: int) -> None:
        shape = [channels, *piece.shape[1:]]
        shape[time_axis] = length
        self.array: NDArray[Any] = np.empty(shape, piece.dtype)
        self._axis = time_axis
        self._channel = self._step = 0

    def add(self, piece: NDArray[Any]) -> None:
        if not piece.size:
            return
        end = self._step + piece.shape[self._axis]
        channels = self.array[self._channel:self._channel + len(piece)]
        np.split(channels, [self._step, end], self._axis)[1][...] = piece
        self._step = end % self.array.shape[self._axis]
        self._channel += 0 if self._step else len(piece)
