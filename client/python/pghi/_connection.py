"""The policy for repeating calls, which is that of client/library/connection.cc."""
from __future__ import annotations

import contextlib
import copy
import logging
import math
import os
import random
import threading
import time
from typing import Any, Callable, Generator, Iterator, TypeVar

import grpc

from ._cancellation import Cancellation
from ._ending import Ending
from ._errors import PghiError, TooLargeError, UnavailableError, error_of
from ._replicas import Replicas
from ._settings import Token
from .v1 import service_pb2

T = TypeVar("T")

_PREFIX = "/pghi.v1.PhaseReconstruction/"
_SMALL_MESSAGE = 16 << 20  # Every server has room to refuse a message of this size in words.
# After this many lost attempts, the network may be slow rather than the server frozen.
_QUICK_ATTEMPTS = 2
# What gRPC says of a connection that has ended, and of one that failed in TLS.
_WORDS_OF_LOSS = ("socket closed", "connection reset", "broken pipe", "keepalive", "ping timeout",
                  "rst_stream", "goaway")
_WORDS_OF_TLS = ("handshake", "ssl", "certificate")
_SECONDS_OF_SILENT_WAITING = 3
_SECONDS_OF_SKEW = 0.1  # The server's clock may run out a moment before ours.
_LOG = logging.getLogger("pghi")

Metadata = list[tuple[str, str]]


def _after_pause(least: float, count: int) -> float:
    """The end of the pause after the count-th failure, which doubles up to a second."""
    grown = min(1.0, math.ldexp(max(least, 0.02), min(count - 1, 8)))
    return time.monotonic() + max(least, grown) * random.uniform(1, 1.5)


class Connection:
    def __init__(self, server: str, credentials: Any, server_name: str | None, token: Token,
                 request_id: str | None, tracer: Callable[[], str | None], timeout: float | None,
                 attempts: int) -> None:
        self._server = server
        self._replicas = Replicas(server, credentials, server_name)
        self._token, self._request_id, self._tracer = token, request_id, tracer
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

        def attempt(channel: Any, timeout: float | None, metadata: Metadata) -> Any:
            call = channel.unary_unary(_PREFIX + method, response_deserializer=parse)
            if self.cancellation is None:
                return call(payload, timeout, metadata)
            try:
                return self.cancellation.watch(
                    lambda: call.future(payload, timeout, metadata)).result()
            except grpc.FutureCancelledError:
                self.cancellation.check()
                raise

        return self._repeat(attempt)

    def stream(self, first: Any, rest: Callable[[], Iterator[Any]]) -> Generator[Any, None, None]:
        """Yields the replies. `rest` waits for the first, so that the opening can be repeated."""
        def attempt(channel: Any, timeout: float | None,
                    metadata: Metadata) -> tuple[Any, Generator[Any, None, None]]:
            replies = self._exchange(channel, timeout, metadata, first, rest)
            return next(replies), replies

        opening, replies = self._repeat(attempt, live=True)
        try:
            yield opening
            yield from replies
        except grpc.RpcError as error:
            raise self._translate(Ending(error), begun=True) from None
        finally:
            replies.close()

    def whole_stream(self, first: Any, rest: Callable[[], Iterator[Any]],
                     gather: Callable[[Iterator[Any]], T]) -> T:
        """For input that can be read again: each attempt calls `rest` and `gather` anew."""
        def attempt(channel: Any, timeout: float | None, metadata: Metadata) -> T:
            replies = self._exchange(channel, timeout, metadata, first, rest)
            with contextlib.closing(replies):
                return gather(replies)

        return self._repeat(attempt)

    def _exchange(self, channel: Any, timeout: float | None, metadata: Metadata, first: Any,
                  rest: Callable[[], Iterator[Any]]) -> Generator[Any, None, None]:
        answered = threading.Event()
        opened: list[Any] = []
        failures: list[Exception] = []

        def requests() -> Iterator[Any]:
            yield first
            answered.wait()
            try:
                yield from rest() if opened else ()
            except Exception as error:  # Cancel, or the server takes the input for complete.
                failures.append(error)
                call.cancel()

        method = channel.stream_stream(
            _PREFIX + "ReconstructStream", lambda message: message.SerializeToString(),
            service_pb2.ReconstructStreamResponse.FromString)
        call = (self.cancellation or Cancellation()).watch(
            lambda: method(requests(), timeout, metadata))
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

    def _translate(self, ending: Ending, begun: bool = False) -> PghiError:
        """The exception for a failed call. `begun` is for a live stream that was accepted."""
        self._check_cancelled()
        code, message = ending.code, ending.message
        if ending.oversized:
            return TooLargeError(message, code)
        if code == "DEADLINE_EXCEEDED" and "idle" not in message and self._timeout:
            message = (f"there was no result from {self._server} within {self._timeout:g} s; raise "
                       "the client's timeout, or ask for less")
        if not ending.lost:
            return error_of(code, message)
        return UnavailableError(self._why_lost(message, begun), "UNAVAILABLE")

    def _why_lost(self, text: str, begun: bool) -> str:
        """gRPC's wording changes between versions, so its text is replaced only where known."""
        if begun:
            return (f"the server at {self._server} went away or stopped answering in mid-stream, "
                    "and live input cannot be sent again; start the stream anew")
        lower = text.lower()
        if "dns resolution" in lower or "errors resolving" in lower:
            return f"the name in {self._server} cannot be looked up; check it"
        if "connection refused" in lower:
            text = "the connection was refused"
        elif not text or (any(word in lower for word in _WORDS_OF_LOSS)
                          and not any(word in lower for word in _WORDS_OF_TLS)):
            text = "the server went away or does not answer"
        return self.unreachable or (f"{text}; check that pghi-server runs at {self._server}, and "
                                    "that both sides agree on TLS")

    def _repeat(self, attempt: Callable[[Any, float | None, Metadata], T], live: bool = False) -> T:
        deadline = time.monotonic() + (self._timeout or math.inf)
        silent_until = time.monotonic() + _SECONDS_OF_SILENT_WAITING
        resume = [0.0] * len(self._replicas.all)
        failures = refusals = 0
        # By this id a busy server knows the call again, and keeps its turn.
        named = [("x-request-id", self._request_id or os.urandom(8).hex())]
        if trace := self._tracer():
            named.append(("traceparent", trace))
        while True:
            index = self._replicas.take(resume, deadline, self._check_cancelled)
            replica, answered, token = self._replicas.all[index], True, self._token.text
            try:
                return attempt(replica.patient if live or failures >= _QUICK_ATTEMPTS
                               else replica.quick,
                               deadline - time.monotonic() if self._timeout else None,
                               named + [("authorization", f"Bearer {token}")] * bool(token))
            except grpc.RpcError as error:
                self._check_cancelled()
                ending = Ending(error)
                code, pushback = ending.code, ending.pushback
                if code == "UNAUTHENTICATED" and self._token.renew(token):
                    continue
                gone = ending.lost or code == "UNAVAILABLE"
                late = (code == "DEADLINE_EXCEEDED"
                        and time.monotonic() + _SECONDS_OF_SKEW >= deadline)
                answered = not gone and not late
                # Before our own deadline, it is the server that has given up waiting for us.
                failed = gone or (code == "DEADLINE_EXCEEDED" and not late)
                if pushback is not None:  # A busy server uses up no attempts.
                    refusals += 1
                    resume[index] = _after_pause(min(max(float(pushback) / 1000, 0), 10), refusals)
                elif failed:
                    failures += 1
                    resume[index] = _after_pause(0, failures)
                if ((pushback is None and not failed) or max(1, failures) >= self._attempts
                        or min(resume) >= deadline):
                    raise self._translate(ending) from None
                if pushback is not None and min(resume) >= silent_until:
                    silent_until = math.inf
                    _LOG.warning("waiting for %s: %s", self._server,
                                 ending.message.rsplit(";", 1)[0])
            finally:
                self._replicas.release(index, answered)
