"""The policy for repeating calls, which is that of client/library/connection.cc."""
from __future__ import annotations

import contextlib
import copy
import math
import random
import threading
import time
from typing import Any, Callable, Generator, Iterator, TypeVar

import grpc

from ._cancellation import Cancellation
from ._errors import PghiError, TooLargeError, UnavailableError, error_of
from ._replicas import Replicas
from .v1 import service_pb2

T = TypeVar("T")

_PREFIX = "/pghi.v1.PhaseReconstruction/"
_SMALL_MESSAGE = 16 << 20  # Every server has room to refuse a message of this size in words.
# After this many lost attempts, the network may be slow rather than the server frozen.
_QUICK_ATTEMPTS = 2
# A proxy reports a replica that died in mid-call with one of the middle three, and gRPC its own
# full buffers with the last.
_CODES_OF_LOSS = ("UNAVAILABLE", "CANCELLED", "INTERNAL", "UNKNOWN", "RESOURCE_EXHAUSTED")


def _trailer(error: Any, name: str) -> str | None:
    return dict(error.trailing_metadata() or ()).get(name)


def _oversized(error: Any) -> bool:
    return error.code().name == "RESOURCE_EXHAUSTED" and "larger than max" in error.details()


def _lost(error: Any) -> bool:
    """Whether the call broke without an answer."""
    return (error.code().name in _CODES_OF_LOSS and _trailer(error, "x-request-id") is None
            and not _oversized(error))


def _after_pause(least: float, count: int) -> float:
    """The end of the pause after the count-th failure, which doubles up to a second."""
    grown = min(1.0, math.ldexp(max(least, 0.02), min(count - 1, 8)))
    return time.monotonic() + max(least, grown) * random.uniform(1, 1.5)


class Connection:
    def __init__(self, server: str, credentials: Any, server_name: str | None, token: str | None,
                 timeout: float | None, attempts: int) -> None:
        self._server = server
        self._replicas = Replicas(server, credentials, server_name)
        self._metadata = [("authorization", f"Bearer {token}")] if token else []
        self._timeout = timeout
        self._attempts = attempts
        self.cancellation: Cancellation | None = None
        self.unreachable: str | None = None  # What to say instead, if no server can be reached.

    def under(self, cancellation: Cancellation) -> Connection:
        """The same channels, for calls that another thread may cancel."""
        other = copy.copy(self)
        other.cancellation = cancellation
        return other

    def close(self) -> None:
        self._replicas.close()

    def limits(self) -> Any:
        return self.unary("GetCapabilities", service_pb2.GetCapabilitiesRequest()).limits

    def unary(self, method: str, request: Any) -> Any:
        size = request.ByteSize()
        if size > _SMALL_MESSAGE and size > (limit := self.limits().message_bytes):
            raise TooLargeError(f"request: {size} bytes pass the limit of {limit}; split it",
                                "OUT_OF_RANGE")
        parse = getattr(service_pb2, method + "Response").FromString
        payload = request.SerializeToString()

        def attempt(channel: Any, timeout: float | None) -> Any:
            call = channel.unary_unary(_PREFIX + method, response_deserializer=parse)
            if self.cancellation is None:
                return call(payload, timeout, self._metadata)
            try:
                return self.cancellation.watch(
                    lambda: call.future(payload, timeout, self._metadata)).result()
            except grpc.FutureCancelledError:
                self.cancellation.check()
                raise

        return self._repeat(attempt)

    def stream(self, first: Any,
               rest: Callable[[Any], Iterator[Any]]) -> Generator[Any, None, None]:
        """Yields the replies. `rest` gets the first one; only the opening is ever repeated."""
        def attempt(channel: Any, timeout: float | None) -> tuple[Any, Generator[Any, None, None]]:
            replies = self._exchange(channel, timeout, first, rest)
            return next(replies), replies

        opening, replies = self._repeat(attempt, live=True)
        try:
            yield opening
            yield from replies
        except grpc.RpcError as error:
            raise self._translate(error, begun=True) from None
        finally:
            replies.close()

    def whole_stream(self, first: Any, rest: Callable[[Any], Iterator[Any]],
                     gather: Callable[[Iterator[Any]], T]) -> T:
        """For input that can be read again: each attempt calls `rest` and `gather` anew."""
        def attempt(channel: Any, timeout: float | None) -> T:
            with contextlib.closing(self._exchange(channel, timeout, first, rest)) as replies:
                return gather(replies)

        return self._repeat(attempt)

    def _exchange(self, channel: Any, timeout: float | None, first: Any,
                  rest: Callable[[Any], Iterator[Any]]) -> Generator[Any, None, None]:
        answered = threading.Event()
        opened: list[Any] = []
        failures: list[Exception] = []

        def requests() -> Iterator[Any]:
            yield first
            answered.wait()
            try:
                yield from rest(opened[0]) if opened else ()
            except Exception as error:  # Cancel, or the server takes the input for complete.
                failures.append(error)
                call.cancel()

        method = channel.stream_stream(
            _PREFIX + "ReconstructStream", lambda message: message.SerializeToString(),
            service_pb2.ReconstructStreamResponse.FromString)
        call = (self.cancellation or Cancellation()).watch(
            lambda: method(requests(), timeout, self._metadata))
        try:
            opened.append(next(call))
            answered.set()
            yield opened[0]
            yield from call
        except grpc.RpcError:
            if failures:
                raise failures[0] from None
            raise
        finally:
            call.cancel()
            answered.set()

    def _check_cancelled(self) -> None:
        if self.cancellation is not None:
            self.cancellation.check()

    def _translate(self, error: Any, begun: bool = False) -> PghiError:
        """The exception for a grpc.RpcError. `begun` is for a live stream that was accepted."""
        self._check_cancelled()
        code, message = error.code().name, error.details()
        if _oversized(error):
            return TooLargeError(message, code)
        if not _lost(error):
            return error_of(code, message)
        return UnavailableError(self._why_lost(message, begun), "UNAVAILABLE")

    def _why_lost(self, text: str, begun: bool) -> str:
        """gRPC's own text is kept only where it says what is wrong with a certificate."""
        if begun:
            return (f"the server at {self._server} went away or stopped answering in mid-stream, "
                    "and live input cannot be sent again; start the stream anew")
        if "DNS" in text:
            return f"the name in {self._server} cannot be looked up; check it"
        if not any(part in text for part in ("andshake", "SSL", "certificate")):
            text = ("the connection was refused" if "Connection refused" in text
                    else "the server went away or does not answer")
        return self.unreachable or (f"{text}; check that pghi-server runs at {self._server}, and "
                                    "that both sides agree on TLS")

    def _repeat(self, attempt: Callable[[Any, float | None], T], live: bool = False) -> T:
        deadline = time.monotonic() + (self._timeout or math.inf)
        resume = [0.0] * len(self._replicas.all)
        failures = refusals = 0
        while True:
            index = self._replicas.take(resume, deadline, self._check_cancelled)
            replica, answered = self._replicas.all[index], True
            try:
                return attempt(replica.patient if live or failures >= _QUICK_ATTEMPTS
                               else replica.quick,
                               deadline - time.monotonic() if self._timeout else None)
            except grpc.RpcError as error:
                self._check_cancelled()
                pushback = _trailer(error, "grpc-retry-pushback-ms")
                failed = _lost(error) or error.code().name == "UNAVAILABLE"
                answered = not failed and error.code().name != "DEADLINE_EXCEEDED"
                if pushback is not None:  # A busy server uses up no attempts.
                    refusals += 1
                    resume[index] = _after_pause(min(max(float(pushback) / 1000, 0), 10), refusals)
                elif failed:
                    failures += 1
                    resume[index] = _after_pause(0, failures)
                if ((pushback is None and not failed) or max(1, failures) >= self._attempts
                        or min(resume) >= deadline):
                    raise self._translate(error) from None
            finally:
                self._replicas.release(index, answered)
