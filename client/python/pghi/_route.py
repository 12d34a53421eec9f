"""Sends a job as one call, as a stream, or in parts, as the worker's plan advises."""
from __future__ import annotations

import contextlib
import functools
from typing import Any

from numpy.typing import NDArray

from . import _spread, _streaming
from ._arrays import Result
from ._axes import Axes
from ._errors import InvalidArgumentError, TooLargeError
from ._requests import GIVEN_PHASES, Request
from ._worker import Worker

# Up to this many values, a job is tried as one call without asking, which saves a round trip. The
# second is for a worker that could take several parts at once.
_SMALL_CALL = 1 << 22
_SMALL_BATCH = (1 << 19) - 1


def run(worker: Worker, array: NDArray[Any], *, call: str, request: Request, audio: bool) -> Result:
    """`request` holds all but the array."""
    def unary() -> Result:
        given: Request = {"audio": {"samples": array}} if audio else {"spectrogram": array}
        return worker.unary(call, {**request, **given})

    if request.get("method", {}).get("use_input_phase") or request.keys() & GIVEN_PHASES:
        return unary()
    small = array.size <= (_SMALL_BATCH if worker.jobs > 1 else _SMALL_CALL)
    if small:
        with contextlib.suppress(TooLargeError):
            return unary()
    axes = Axes(request, audio)
    moved = axes.to_worker(array)
    config = {"values": {}, "method": {}, **axes.request, "analyze": call == "Analyze"}
    plan = worker.plan(config, moved.shape, audio)
    if plan["part_items"]:
        # Values are judged against the peak of the whole batch, and errors name their place in it.
        with contextlib.suppress(InvalidArgumentError):
            work = functools.partial(run, call=call, request=axes.request, audio=audio)
            return axes.to_caller(_spread.run(worker, plan, moved, audio, work))
    if not small and not plan["stream"]:
        with contextlib.suppress(TooLargeError):
            return unary()
    stream = _streaming.WholeArray(config, plan, moved, audio)
    try:
        return axes.to_caller(stream.run(worker))
    except TooLargeError:
        if plan["stream"] and not stream.opened:
            with contextlib.suppress(TooLargeError):
                return unary()
        raise
