"""A client's settings, with the command's environment variables as their defaults."""
from __future__ import annotations

import contextlib
import os
import re
from pathlib import Path
from typing import Any, Callable

import grpc

from ._errors import InvalidArgumentError
from ._requests import scalar

_MOST_JOBS = 64  # As for the command.
# As proto/traceparent.h reads it. A version after 00 may have more parts.
_TRACEPARENT = re.compile(r"(?!ff|00.{54})[0-9a-f]{2}-(?!0{32})[0-9a-f]{32}-(?!0{16})[0-9a-f]{16}"
                          r"-[0-9a-f]{2}(-[ -~]*)?")
_FILE_VARIABLES = {"token_file": "PGHI_TOKEN_FILE", "ca_file": "PGHI_TLS_CA",
                   "cert_file": "PGHI_CLIENT_CERT", "key_file": "PGHI_CLIENT_KEY"}


def completed(given: dict[str, Any]) -> dict[str, Any]:
    """The arguments of a client, with what the environment says of those that were left out."""
    found = dict(given)
    found["tls_server_name"] = given["tls_server_name"] or os.environ.get("PGHI_TLS_SERVER_NAME")
    found["tls"] = bool(given["tls"] or found["tls_server_name"]
                        or os.environ.get("PGHI_TLS", "").lower() in ("1", "true", "yes", "on"))
    found["traceparent"] = given["traceparent"] or os.environ.get("PGHI_TRACEPARENT")
    for name, variable in _FILE_VARIABLES.items():
        path = given[name] or os.environ.get(variable)
        found[name] = os.path.abspath(path) if path else None
    return found


def credentials(settings: dict[str, Any]) -> Any:
    """None for plaintext."""
    authorities, certificate, key = (settings[name] and Path(settings[name]).read_bytes()
                                     for name in ("ca_file", "cert_file", "key_file"))
    if (certificate is None) != (key is None):
        raise InvalidArgumentError("cert_file: give both it and key_file")
    if not settings["tls"] and authorities is None and certificate is None:
        return None
    return grpc.ssl_channel_credentials(authorities, key, certificate)


def header(name: str, text: str | None) -> str | None:
    if text and not (isinstance(text, str) and text.isascii() and text.isprintable()):
        raise InvalidArgumentError(f"{name}: a header can hold only printable ASCII; take the "
                                   "other characters out")
    return text


def tracer(given: str | Callable[[], str | None] | None) -> Callable[[], str | None]:
    """A function that returns the traceparent for the next call, if there is one."""
    def current() -> str | None:
        text = given() if callable(given) else given
        if text and not (isinstance(text, str) and _TRACEPARENT.fullmatch(text)):
            raise InvalidArgumentError("traceparent: it is not of the form 00-TRACE-SPAN-FLAGS; "
                                       "give 32, 16 and 2 hexadecimal digits in lower case")
        return text

    return current


class Token:
    """The token to send: the one given, else the first of a file, else none."""

    def __init__(self, given: str | None, token_file: str | None) -> None:
        self._path = Path(token_file) if token_file and not given else None
        self.text = self._read(self._path) if self._path else header("token", given)

    def renew(self, refused: str | None) -> bool:
        """Reads the file again, and returns whether it now has another token."""
        # It may be half written, and then the server's refusal says what matters.
        with contextlib.suppress(OSError, InvalidArgumentError):
            if self._path and self._path.is_file():  # A pipe cannot be read again.
                self.text = self._read(self._path)
        return self.text != refused

    @staticmethod
    def _read(path: Path) -> str | None:
        lines = map(str.strip, path.read_bytes().decode("utf-8-sig", "replace").splitlines())
        first = next((line for line in lines if line and not line.startswith("#")), None)
        if first is None:
            raise InvalidArgumentError("token_file: it holds no token; put one on a line")
        return header("token", first)


def jobs(given: int | None, server: str) -> int:
    if given is None:  # While one call of a replica runs, its next can be on the way.
        return min(2 * len(server.split(",")), _MOST_JOBS) if "," in server else 1
    count: int = scalar("jobs", given, "int64")
    if not 1 <= count <= _MOST_JOBS:
        raise InvalidArgumentError(f"jobs: {count} is out of range; use a value from 1 to "
                                   f"{_MOST_JOBS}, or None")
    return count
