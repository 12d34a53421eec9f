"""A client's settings, with the command's environment variables as their defaults."""
from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import grpc

from ._client import File
from ._errors import InvalidArgumentError
from ._requests import scalar

_MOST_JOBS = 64  # As for the command.


def _read(path: File, variable: str) -> bytes | None:
    path = path or os.environ.get(variable)
    return Path(path).read_bytes() if path else None


def credentials(tls: bool, ca_file: File, cert_file: File, key_file: File) -> Any:
    """None for plaintext."""
    authorities = _read(ca_file, "PGHI_TLS_CA")
    certificate = _read(cert_file, "PGHI_CLIENT_CERT")
    key = _read(key_file, "PGHI_CLIENT_KEY")
    if (certificate is None) != (key is None):
        raise InvalidArgumentError("tls: give both the certificate and its key")
    tls = tls or os.environ.get("PGHI_TLS", "").lower() in ("1", "true", "yes", "on")
    if not tls and authorities is None and certificate is None:
        return None
    return grpc.ssl_channel_credentials(authorities, key, certificate)


def token(given: str | None, token_file: File) -> str | None:
    text = None if given else _read(token_file, "PGHI_TOKEN_FILE")
    if text is not None:
        lines = map(str.strip, text.decode("utf-8-sig", "replace").splitlines())
        given = next((line for line in lines if line and not line.startswith("#")), None)
        if given is None:
            raise InvalidArgumentError("token_file: it holds no token; put one on a line")
    if given and not (given.isascii() and given.isprintable()):
        raise InvalidArgumentError("token: a header can hold only printable ASCII")
    return given


def jobs(given: int | None, server: str) -> int:
    if given is None:  # While one call of a replica runs, its next can be on the way.
        return min(2 * len(server.split(",")), _MOST_JOBS) if "," in server else 1
    count: int = scalar("jobs", given, "int64")
    if not 1 <= count <= _MOST_JOBS:
        raise InvalidArgumentError(f"jobs: {count} is out of range; use a value from 1 to "
                                   f"{_MOST_JOBS}, or None")
    return count
