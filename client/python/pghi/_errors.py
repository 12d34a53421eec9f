"""Exceptions, which carry the core's or the server's own explanation, and warnings."""
from __future__ import annotations

import sys
import warnings
from types import FrameType


class PghiError(Exception):
    """A call failed. `code` is the name of its gRPC status, also without a server."""

    def __init__(self, message: str, code: str = "UNKNOWN") -> None:
        super().__init__(message)
        self.code = code


class InvalidArgumentError(PghiError, ValueError):
    """The input is wrong. The message names the field and the likely fix."""

    def __init__(self, message: str, code: str = "INVALID_ARGUMENT") -> None:
        super().__init__(message, code)


class TooLargeError(PghiError):
    """The job passes one of the limits, and could not be streamed."""


class NoMemoryError(TooLargeError, MemoryError):
    """This process has run out of memory, in the core or in NumPy."""

    def __init__(self, message: str = "this process has too little memory left for the job; give "
                                      "less at once", code: str = "RESOURCE_EXHAUSTED") -> None:
        super().__init__(message, code)


class UnavailableError(PghiError, ConnectionError):
    """No server answered, all stayed busy, or a live stream lost its server."""


class DeadlineError(PghiError, TimeoutError):
    """The timeout passed, or a stream was idle for too long."""


class AuthenticationError(PghiError):
    """The token is missing or wrong."""


class PghiWarning(UserWarning):
    """There is a result, but the input is in doubt."""


_BY_CODE: dict[str, type[PghiError]] = {
    "INVALID_ARGUMENT": InvalidArgumentError,
    "OUT_OF_RANGE": TooLargeError,
    "UNAVAILABLE": UnavailableError,
    "RESOURCE_EXHAUSTED": UnavailableError,
    "DEADLINE_EXCEEDED": DeadlineError,
    "UNAUTHENTICATED": AuthenticationError,
}
_NOT_THE_CALLER = ("pghi.", "contextlib", "torch.")


def error_of(code: str, message: str) -> PghiError:
    return _BY_CODE.get(code, PghiError)(message, code)


def warn(text: str) -> None:
    """Points at the caller's own line, however deep in this package the warning arose."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and str(frame.f_globals.get("__name__")).startswith(_NOT_THE_CALLER):
        level, frame = level + 1, frame.f_back
    warnings.warn(text, PghiWarning, stacklevel=level)
