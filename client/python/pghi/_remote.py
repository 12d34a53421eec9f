"""Servers as a worker. Nothing imports gRPC or Protobuf until this module is imported."""
from __future__ import annotations

import contextlib
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Callable, Generator, Iterator, Sequence

from ._arrays import Result
from ._cancellation import Cancellation
from ._connection import Connection
from ._context import in_context
from ._errors import PghiError
from ._messages import filled, take_result, to_dict
from ._older_servers import check_understood, guess_plan
from ._requests import Request
from ._worker import Plan, Source, T, Worker
from .v1 import service_pb2


def _requests(config: Request, source: Source,
              audio: bool) -> tuple[Any, Callable[[], Iterator[Any]]]:
    """A stream's first message, and what makes the others."""
    def rest() -> Iterator[Any]:
        for chunk in source():
            yield filled(service_pb2.ReconstructStreamRequest(),
                         {"audio" if audio else "frames": chunk})

    return filled(service_pb2.ReconstructStreamRequest(), {"config": config}), rest


def _results(config: Request, replies: Iterator[Any]) -> Iterator[Result]:
    opening = take_result(next(replies))
    check_understood(config, opening.report)
    yield opening
    yield from map(take_result, replies)


class Remote:
    def __init__(self, connection: Connection, jobs: int) -> None:
        self._connection, self.jobs = connection, jobs

    def under(self, cancellation: Cancellation) -> Remote:
        """The same servers, for calls that another thread may cancel."""
        return Remote(self._connection.under(cancellation), self.jobs)

    def plan(self, config: Request, shape: Sequence[int], audio: bool, live: bool = False) -> Plan:
        request = filled(service_pb2.PlanRequest(), {"options": config, "shape": shape,
                                                     "audio": audio, "live": live,
                                                     "jobs": self.jobs})
        try:
            return to_dict(self._connection.unary("Plan", request))
        except PghiError as error:
            if error.code != "UNIMPLEMENTED":
                raise
        return guess_plan(self, self._connection.limits(), config, shape, audio, live)

    def unary(self, call: str, request: Request) -> Result:
        message = filled(getattr(service_pb2, call + "Request")(), request)
        result = take_result(self._connection.unary(call, message))
        check_understood(request, result.report)
        return result

    def stream(self, config: Request, source: Source, audio: bool) -> Generator[Result, None, None]:
        replies = self._connection.stream(*_requests(config, source, audio))
        with contextlib.closing(replies):
            yield from _results(config, replies)

    def whole_stream(self, config: Request, source: Source, audio: bool,
                     gather: Callable[[Iterator[Result]], Result]) -> Result:
        return self._connection.whole_stream(*_requests(config, source, audio),
                                             lambda replies: gather(_results(config, replies)))

    def map(self, work: Callable[[Worker, T], Result],
            items: Sequence[T]) -> Generator[Result, None, None]:
        if self.jobs == 1 or len(items) == 1:
            yield from (work(self, item) for item in items)
            return
        own = (self._connection.cancellation or Cancellation()).watch(Cancellation)
        worker = Remote(self._connection.under(own), max(1, self.jobs // len(items)))
        threads = ThreadPoolExecutor(self.jobs, "pghi-job")
        try:
            futures = deque(threads.submit(in_context(work, worker, item)) for item in items)
            while futures:
                yield futures.popleft().result()
        finally:
            own.cancel()
            threads.shutdown(cancel_futures=True)
