"""Servers as a worker. Nothing imports gRPC or Protobuf until this module is imported."""
from __future__ import annotations

import contextlib
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Callable, Generator, Iterator, Sequence

from ._arrays import Result
from ._cancellation import Cancellation
from ._connection import Connection
from ._errors import InvalidArgumentError
from ._messages import LISTS, filled, take_result
from ._requests import Request
from ._worker import Limits, Report, Source, T, Worker
from .v1 import service_pb2


def _check_understood(request: Request, report: Report) -> None:
    """A server passes over fields that it lacks. All after release 7447326 report the bins."""
    if "values" not in request:
        return
    transform, values = request["transform"], request["values"]
    lacks_energy = values.get("energy") and "energy" not in report["values"]
    if lacks_energy or "bins" not in report["transform"] and (
            request.get("config") or transform.get("preemphasis")
            or transform.get("bins", "one-sided") != "one-sided"
            or transform.get("full_scale", 1) not in (0, 1)
            or any(values.get(name) for name in ("mfcc", "lifter", "floor"))
            or any(name in values and values[name].size for name in LISTS)):
        raise InvalidArgumentError("server: it is too old for some of these options, and would "
                                   "pass over them; upgrade pghi-server")


def _requests(config: Request, source: Source,
              audio: bool) -> tuple[Any, Callable[[Any], Iterator[Any]]]:
    """A stream's first message, and what makes the others from its first reply."""
    def rest(opening: Any) -> Iterator[Any]:
        report = take_result(opening).report
        _check_understood(config, report)
        for chunk in source(report):
            yield filled(service_pb2.ReconstructStreamRequest(),
                         {"audio" if audio else "frames": chunk})

    return filled(service_pb2.ReconstructStreamRequest(), {"config": config}), rest


class Remote:
    def __init__(self, connection: Connection, jobs: int) -> None:
        self._connection, self.jobs = connection, jobs

    def under(self, cancellation: Cancellation) -> Remote:
        """The same servers, for calls that another thread may cancel."""
        return Remote(self._connection.under(cancellation), self.jobs)

    def limits(self) -> Limits:
        limits = self._connection.limits()
        return Limits(*(getattr(limits, name) for name in Limits._fields))

    def unary(self, call: str, request: Request) -> Result:
        message = filled(getattr(service_pb2, call + "Request")(), request)
        result = take_result(self._connection.unary(call, message))
        _check_understood(request, result.report)
        return result

    def stream(self, config: Request, source: Source, audio: bool) -> Generator[Result, None, None]:
        replies = self._connection.stream(*_requests(config, source, audio))
        with contextlib.closing(replies):
            yield from map(take_result, replies)

    def whole_stream(self, config: Request, source: Source, audio: bool,
                     gather: Callable[[Iterator[Result]], Result]) -> Result:
        return self._connection.whole_stream(*_requests(config, source, audio),
                                             lambda replies: gather(map(take_result, replies)))

    def map(self, work: Callable[[Worker, T], Result],
            items: Sequence[T]) -> Generator[Result, None, None]:
        if self.jobs == 1 or len(items) == 1:
            yield from (work(self, item) for item in items)
            return
        own = (self._connection.cancellation or Cancellation()).watch(Cancellation)
        worker = Remote(self._connection.under(own), max(1, self.jobs // len(items)))
        threads = ThreadPoolExecutor(self.jobs, "pghi-job")
        try:
            futures = deque(threads.submit(work, worker, item) for item in items)
            while futures:
                yield futures.popleft().result()
        finally:
            own.cancel()
            threads.shutdown(cancel_futures=True)
