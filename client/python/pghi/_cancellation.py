"""Lets one thread stop what another is waiting for."""
from __future__ import annotations

import threading
from concurrent.futures import CancelledError
from typing import Any, Callable


class Cancellation:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._cancelled = False
        self._watched: list[Any] = []

    def cancel(self) -> None:
        with self._lock:
            self._cancelled = True
            watched, self._watched = self._watched, []
        for future in watched:
            future.cancel()

    def done(self) -> bool:
        """With this, one cancellation can watch another."""
        return self._cancelled

    def check(self) -> None:
        if self._cancelled:
            raise CancelledError

    def watch(self, start: Callable[[], Any]) -> Any:
        """Unless it is too late, starts a future or a gRPC call, which `cancel` then cancels."""
        with self._lock:
            self.check()
            started = start()
            self._watched = [started, *(other for other in self._watched if not other.done())]
        return started
