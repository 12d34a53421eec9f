"""When a job goes as one call, and when as a stream. The rule is that of client/library/route.h.

A job is one call if its input has at most 6 million values and the worker takes it. Otherwise it is
a stream, item by item. A stream cannot close the circle of a long circular job, so such a job may
have four times as many. A job that no stream can take is a call whatever its size.
"""
from __future__ import annotations

from typing import Any

from numpy.typing import NDArray

from . import _streaming
from ._arrays import Result
from ._errors import TooLargeError
from ._requests import GIVEN_PHASES, Request
from ._worker import Worker

_LARGEST_CALL = 6_000_000
_CIRCULAR = ("ltfat", "ltfat-freqinv")


def gives_phase(request: Request) -> bool:
    return (request.get("method", {}).get("use_input_phase", False)
            or any(name in request for name in GIVEN_PHASES))


def run(worker: Worker, call: str, request: Request, array: NDArray[Any], audio: bool) -> Result:
    """`request` holds all but the array."""
    whole = dict(request, audio={"samples": array}) if audio else dict(request, spectrogram=array)

    def call_if_it_fits() -> Result | None:
        try:
            return worker.unary(call, whole)
        except TooLargeError:
            return None

    if gives_phase(request):
        return worker.unary(call, whole)
    circular = request["transform"].get("convention") in _CIRCULAR
    small = array.size <= _LARGEST_CALL * (4 if circular else 1)
    if small and (result := call_if_it_fits()):
        return result
    config = {"values": {}, "method": {}, **request, "transform": dict(request["transform"]),
              "analyze": call == "Analyze"}
    stream = _streaming.WholeArray(worker, config, array, audio)
    try:
        return stream.run()
    except TooLargeError:
        if not stream.opened and not small and (result := call_if_it_fits()):
            return result
        raise
