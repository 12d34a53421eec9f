"""Exceptions, which carry the server's own explanation."""
from __future__ import annotations

from typing import Any


class PghiError(Exception):
    """A call failed. `code` is the name of its gRPC status."""

    def __init__(self, message: str, code: str = "UNKNOWN") -> None:
        super().__init__(message)
        self.code = code


class InvalidArgumentError(PghiError, ValueError):
    """The input is wrong. The message names the field and the likely fix."""

    def __init__(self, message: str, code: str = "INVALID_ARGUMENT") -> None:
        super().__init__(message, code)


class TooLargeError(PghiError):
    """The job passes one of the server's limits, and could not be streamed."""


class UnavailableError(PghiError, ConnectionError):
    """No server answered, or all stayed busy."""


class DeadlineError(PghiError, TimeoutError):
    """The timeout passed, or a stream was idle for too long."""


class AuthenticationError(PghiError):
    """The token is missing or wrong."""


class PghiWarning(UserWarning):
    """The server gave a result, but doubts the input."""


_BY_CODE: dict[str, type[PghiError]] = {
    "INVALID_ARGUMENT": InvalidArgumentError,
    "OUT_OF_RANGE": TooLargeError,
    "UNAVAILABLE": UnavailableError,
    "RESOURCE_EXHAUSTED": UnavailableError,
    "DEADLINE_EXCEEDED": DeadlineError,
    "UNAUTHENTICATED": AuthenticationError,
}


def translate(error: Any, server: str) -> PghiError:
    """The exception for a grpc.RpcError."""
    code, message = error.code().name, error.details()
    if code == "RESOURCE_EXHAUSTED" and "larger than max" in message:
        return TooLargeError(message, code)
    if code == "UNAVAILABLE":
        message += f"; check that pghi-server runs at {server}, and that both sides agree on TLS"
    return _BY_CODE.get(code, PghiError)(message, code)
