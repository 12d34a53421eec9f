"""The client through which the package's functions call a server."""
from __future__ import annotations

import functools
import os
import time
import weakref
from pathlib import Path

from ._client import USUAL_SERVER, Client

_WITHOUT_CORE = (
    "{reason}, and no server answers at " + USUAL_SERVER + ". To work in this process, install a "
    "wheel that `./dev wheel` made, or run `./dev install build` in a checkout and then `pip "
    "install --force-reinstall --no-deps .` there. To use a server, start pghi-server, or set "
    "PGHI_SERVER to the HOST:PORT of one.")
_GRPC_THREADS = ("grpc", "event_engine", "lifeguard")  # How their names begin.
_MOST_SECONDS_TO_END = 0.5  # They stay for as long as the process has any other channel.


@functools.lru_cache(maxsize=4)
def _client_for(process: int, settings: frozenset[tuple[str, str]], reason: str | None) -> Client:
    """It closes itself once it has left this cache and its last call has ended."""
    client = Client()
    connection = client._connection
    if reason:
        connection.unreachable = _WITHOUT_CORE.format(reason=reason)
    weakref.finalize(client, lambda: connection.close() if os.getpid() == process else None)
    return client


def shared_client(reason: str | None) -> Client:
    """One for each process and environment. `reason` says why there is no core, if so."""
    settings = frozenset(item for item in os.environ.items() if item[0].startswith("PGHI_"))
    return _client_for(os.getpid(), settings, reason)


def _grpc_is_running() -> bool:
    try:
        return any((thread / "comm").read_text(errors="replace").startswith(_GRPC_THREADS)
                   for thread in Path("/proc/self/task").iterdir())
    except OSError:  # A thread has just ended and others may follow, or the system cannot tell.
        return True


def _close_before_fork() -> None:
    """gRPC 1.80 hangs in the child unless it has shut down, which it does in the background."""
    if not _client_for.cache_info().currsize:
        return
    _client_for.cache_clear()
    deadline = time.monotonic() + _MOST_SECONDS_TO_END
    while _grpc_is_running() and time.monotonic() < deadline:
        time.sleep(0.001)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_close_before_fork)
