"""The calls of one server, or of several replicas."""
from __future__ import annotations

import functools
import os
from typing import Any, Callable, Optional, Union

from ._calls import Calls

File = Union[str, "os.PathLike[str]", None]
Trace = Union[str, Callable[[], Optional[str]], None]

USUAL_SERVER = "localhost:50051"


class Client(Calls):
    """Thread-safe. It waits for a busy server, and repeats a call whose server is lost.

    `server` is HOST:PORT, or several with commas between them. `timeout` is in seconds, for each
    call with all its attempts. `jobs` is how many items of a list, or parts of a batch, are under
    way at once: by default two for each of several servers, else one. `request_id` names the calls
    in the server's log. So does `traceparent`, a W3C header or a function that returns the current
    one. What else is left out comes from the same PGHI_* environment variables as for the command.
    It pickles as its settings, and the copy makes connections of its own.
    """

    def __init__(self, server: str | None = None, *, timeout: float | None = None,
                 attempts: int = 8, token: str | None = None, token_file: File = None,
                 tls: bool = False, ca_file: File = None, cert_file: File = None,
                 key_file: File = None, tls_server_name: str | None = None,
                 jobs: int | None = None, request_id: str | None = None,
                 traceparent: Trace = None) -> None:
        from . import _connection, _remote, _settings  # These import gRPC.
        server = server or os.environ.get("PGHI_SERVER") or USUAL_SERVER
        self._settings = settings = _settings.completed({
            "server": server, "timeout": timeout, "attempts": attempts, "token": token,
            "token_file": token_file, "tls": tls, "ca_file": ca_file, "cert_file": cert_file,
            "key_file": key_file, "tls_server_name": tls_server_name, "jobs": jobs,
            "request_id": request_id, "traceparent": traceparent})
        jobs = _settings.jobs(jobs, server)
        self._connection = _connection.Connection(
            server, _settings.credentials(settings), settings["tls_server_name"],
            _settings.Token(token, settings["token_file"]),
            _settings.header("request_id", request_id),
            _settings.tracer(settings["traceparent"]), timeout, attempts)
        self._remote = _remote.Remote(self._connection, jobs)
        super().__init__(self._remote)

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), **self._settings), ()

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()
