"""Servers as a worker. Nothing imports gRPC or Protobuf until this module is imported."""
from __future__ import annotations

import contextlib
from typing import Any, Generator, Iterator

from ._arrays import Result
from ._connection import Connection
from ._errors import InvalidArgumentError
from ._messages import LISTS, filled, take_result
from ._requests import Request
from ._worker import Limits, Report, Source
from .v1 import service_pb2


def _check_understood(request: Request, report: Report) -> None:
    """Release 7447326 passes over fields that it lacks. Later ones always report the bins."""
    if "bins" in report["transform"] or "values" not in request:
        return
    transform, values = request["transform"], request["values"]
    if (request.get("config") or transform.get("preemphasis")
            or transform.get("bins", "one-sided") != "one-sided"
            or transform.get("full_scale", 1) not in (0, 1)
            or any(values.get(name) for name in ("mfcc", "lifter", "floor"))
            or any(name in values and values[name].size for name in LISTS)):
        raise InvalidArgumentError("server: it is too old for some of these options, and would "
                                   "pass over them; upgrade pghi-server")


class Remote:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def limits(self) -> Limits:
        limits = self._connection.limits()
        return Limits(*(getattr(limits, name) for name in Limits._fields))

    def unary(self, call: str, request: Request) -> Result:
        message = filled(getattr(service_pb2, call + "Request")(), request)
        result = take_result(self._connection.unary(call, message))
        _check_understood(request, result.report)
        return result

    def stream(self, config: Request, source: Source, audio: bool) -> Generator[Result, None, None]:
        def rest(opening: Any) -> Iterator[Any]:
            report = take_result(opening).report
            _check_understood(config, report)
            for chunk in source(report):
                yield filled(service_pb2.ReconstructStreamRequest(),
                             {"audio" if audio else "frames": chunk})

        first = filled(service_pb2.ReconstructStreamRequest(), {"config": config})
        with contextlib.closing(self._connection.stream(first, rest)) as replies:
            yield from map(take_result, replies)
