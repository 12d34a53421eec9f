"""The channels to the servers, and the policy for repeating calls."""
from __future__ import annotations

import contextlib
import copy
import itertools
import random
import threading
import time
from typing import Any, Callable, Generator, Iterator, TypeVar

import grpc

from ._cancellation import Cancellation
from ._errors import PghiError, TooLargeError, error_of
from .v1 import service_pb2

T = TypeVar("T")

_PREFIX = "/pghi.v1.PhaseReconstruction/"
_PUSHBACK = "grpc-retry-pushback-ms"
_SMALL_MESSAGE = 16 << 20  # Every server has room to refuse a message of this size in words.
_CHANNEL_OPTIONS = [
    ("grpc.max_receive_message_length", -1),
    ("grpc.lb_policy_name", "round_robin"),
    ("grpc.enable_http_proxy", 0),  # http_proxy would divert even loopback.
    ("grpc.enable_retries", 0),  # They buffer each request, and give up once a reply has begun.
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 2000),
    ("grpc.keepalive_time_ms", 60_000),
]


def _pause(error: Any, failures: int) -> float | None:
    """Seconds to wait before the next attempt, if another may help."""
    trailers = dict(error.trailing_metadata() or ())
    jitter = random.uniform(1, 1.5)
    if _PUSHBACK in trailers:
        return min(max(float(trailers[_PUSHBACK]) / 1000, 0), 10) * failures * jitter
    # A proxy reports a replica that died in mid-call with one of the first three, and gRPC its own
    # full buffers with the last.
    code = error.code().name
    broken = (code in ("CANCELLED", "INTERNAL", "UNKNOWN", "RESOURCE_EXHAUSTED")
              and "x-request-id" not in trailers and "larger than max" not in error.details())
    if code != "UNAVAILABLE" and not broken:
        return None
    return min(1.0, 0.01 * (1 << min(failures, 8))) * jitter


def _rest(channel: Any, seconds: float) -> None:
    """A channel reconnects promptly only while someone waits on it."""
    resume = time.monotonic() + seconds
    with contextlib.suppress(grpc.RpcError):
        channel.unary_unary("/grpc.health.v1.Health/Check")(b"", seconds, wait_for_ready=True)
    time.sleep(max(0, resume - time.monotonic()))


class Connection:
    def __init__(self, server: str, credentials: Any, server_name: str | None, token: str | None,
                 timeout: float | None, attempts: int) -> None:
        options: list[tuple[str, object]] = list(_CHANNEL_OPTIONS)
        if server_name:
            options.append(("grpc.ssl_target_name_override", server_name))
        self._server = server
        self._channels = [
            grpc.secure_channel(target, credentials, options) if credentials
            else grpc.insecure_channel(target, options)
            for target in map(str.strip, server.split(","))]
        self._next_channel = itertools.count(random.randrange(len(self._channels)))
        self._metadata = [("authorization", f"Bearer {token}")] if token else []
        self._timeout = timeout
        self._attempts = attempts
        self._cancellation: Cancellation | None = None
        self._under_way: set[object] = set()  # The attempts of all calls.
        self.unreachable: str | None = None  # What to say instead, if no server can be reached.

    def under(self, cancellation: Cancellation) -> Connection:
        """The same channels, for calls that another thread may cancel."""
        other = copy.copy(self)
        other._cancellation = cancellation
        return other

    def close(self) -> None:
        for channel in self._channels:
            channel.close()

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
            if self._cancellation is None:
                return call(payload, timeout, self._metadata)
            try:
                return self._cancellation.watch(
                    lambda: call.future(payload, timeout, self._metadata)).result()
            except grpc.FutureCancelledError:
                self._cancellation.check()
                raise

        return self._repeat(attempt)

    def stream(self, first: Any,
               rest: Callable[[Any], Iterator[Any]]) -> Generator[Any, None, None]:
        """Yields the replies. `rest` gets the first one; only the opening is ever repeated."""
        failures: list[Exception] = []

        def attempt(channel: Any, timeout: float | None) -> tuple[Any, Any]:
            answered = threading.Event()
            opened: list[Any] = []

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
            call = (self._cancellation or Cancellation()).watch(
                lambda: method(requests(), timeout, self._metadata))
            try:
                opened.append(next(call))
            finally:
                answered.set()
            return call, opened[0]

        call, reply = self._repeat(attempt)
        try:
            yield reply
            yield from call
        except grpc.RpcError as error:
            raise (failures[0] if failures else self._translate(error)) from None
        finally:
            call.cancel()

    def _translate(self, error: Any) -> PghiError:
        """The exception for a grpc.RpcError."""
        if self._cancellation is not None:
            self._cancellation.check()
        code, message = error.code().name, error.details()
        if code == "RESOURCE_EXHAUSTED" and "larger than max" in message:
            return TooLargeError(message, code)
        if code == "UNAVAILABLE":
            message = self.unreachable or (f"{message}; check that pghi-server runs at "
                                           f"{self._server}, and that both sides agree on TLS")
        return error_of(code, message)

    def _repeat(self, attempt: Callable[[Any, float | None], T]) -> T:
        deadline = time.monotonic() + (self._timeout or float("inf"))
        first = next(self._next_channel)
        failures = counted = 0
        while True:
            channel = self._channels[(first + failures) % len(self._channels)]
            try:
                self._under_way.add(attempt)
                try:
                    return attempt(channel, deadline - time.monotonic() if self._timeout else None)
                finally:
                    self._under_way.discard(attempt)
            except grpc.RpcError as error:
                failures += 1
                counted += not self._waits_for_its_own(error)
                pause = _pause(error, max(1, counted))
                if (pause is None or max(1, counted) >= self._attempts
                        or time.monotonic() + pause >= deadline):
                    raise self._translate(error) from None
                _rest(self._channels[(first + failures) % len(self._channels)], pause)

    def _waits_for_its_own(self, error: Any) -> bool:
        """A crowd of asyncio calls fills a server's queue by itself, which is no failure."""
        return (self._cancellation is not None and bool(self._under_way)
                and _PUSHBACK in dict(error.trailing_metadata() or ()))
