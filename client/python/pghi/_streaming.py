"""Streams, for live chunks and for arrays too large for one message."""
from __future__ import annotations

import contextlib
import itertools
import math
from typing import Any, Generator, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ._arrays import ARRAYS, Result, as_array, narrowed
from ._axes import Axes
from ._requests import Request
from ._worker import Plan, Worker


def _described(config: Request, plan: Plan) -> Request:
    """With what the plan says that a stream must state."""
    sizes = {name: plan[name] for name in ("channels", "rows", "input_length", "items")
             if name in plan}
    layout = {"layout": plan["layout"]} if "layout" in plan else {}
    return {**config, **sizes, "transform": {**config["transform"], **layout}}


def _time_axis(plan: Plan, audio: bool) -> int:
    return -2 if plan["report"]["transform"]["layout"] == "frames-bins" and not audio else -1


def _chunks(array: NDArray[Any], plan: Plan, audio: bool) -> list[NDArray[Any]]:
    """A vector of bins is one frame."""
    if array.ndim == 1 and not audio:
        return [array]
    axis, step = _time_axis(plan, audio), plan["chunk_length"]
    return np.split(array, range(step, array.shape[axis], step), axis)


def run(worker: Worker, config: Request, chunks: Iterable[Any],
        audio: bool) -> Generator[Result, None, None]:
    """Yields each reply, with the leading axes of the first chunk. Cuts up large chunks."""
    remaining = iter(chunks)
    head = next(remaining, None)
    if head is None:
        return
    axes = Axes(config, audio)
    shape = axes.to_worker(as_array(head)).shape
    plan = worker.plan(axes.request, shape, audio, live=True)
    config = _described(axes.request, plan)
    if linking := plan["report"]["method"].get("channels"):
        config["method"].setdefault("channels", linking)

    def source() -> Iterator[NDArray[Any]]:
        for chunk in itertools.chain([head], remaining):
            yield from _chunks(axes.to_worker(as_array(chunk)), plan, audio)

    with contextlib.closing(worker.stream(config, source, audio)) as results:
        for result in results:
            for name in ARRAYS:
                if (array := getattr(result, name)) is not None:
                    leading = shape[:-1 if audio else -2]
                    setattr(result, name, array.reshape(leading + array.shape[1:]))
            yield axes.to_caller(result)


class WholeArray:
    """Sends an array item by item, and joins the replies into the result of one call."""

    def __init__(self, config: Request, plan: Plan, array: NDArray[Any], audio: bool) -> None:
        self.opened = False
        self._config, self._plan, self._audio = _described(config, plan), plan, audio
        self._array, self._leading = array, array.shape[:-1 if audio else -2]
        if not audio and array.dtype.kind != "c":
            if math.isfinite(peak := float(narrowed(np.asarray(array.max())))):
                self._config["input_peak"] = peak

    def run(self, worker: Worker) -> Result:
        return worker.whole_stream(self._config, self._source, self._audio, self._gather)

    def _source(self) -> Iterator[NDArray[Any]]:
        plan = self._plan
        pieces = _chunks(self._array, plan, self._audio)
        total = plan["channels"] * plan["items"]
        count = plan["channels"] * (plan["chunk_items"] if len(pieces) == 1 else 1)
        for first in range(0, total, count):
            # Indexing copies only this chunk, whatever the array's order in memory.
            channels = range(first, min(total, first + count))
            index = np.unravel_index(channels, self._leading) if self._leading else ()
            yield from (piece[index] for piece in pieces)

    def _gather(self, results: Iterator[Result]) -> Result:
        opening = next(results).report
        self.opened = True
        joiners: dict[str, _Joiner] = {}
        for result in results:
            for name in ARRAYS:
                if (piece := getattr(result, name)) is None:
                    continue
                if name not in joiners:
                    audio = name == "audio"
                    stack = opening["values"].get("stack", 1) if name == "spectrogram" else 1
                    joiners[name] = _Joiner(piece, opening["channels"],
                                            opening["samples" if audio else "frames"] // stack,
                                            _time_axis(self._plan, audio))
                joiners[name].add(piece)
        whole = Result(report=result.report)
        for name, joiner in joiners.items():
            setattr(whole, name, joiner.array.reshape(self._leading + joiner.array.shape[1:]))
        return whole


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
