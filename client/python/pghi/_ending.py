"""How a gRPC call has failed. proto/trailers.h explains the trailers."""
from __future__ import annotations

from typing import Any

import grpc

_NAMES = {str(code.value[0]): code.name for code in grpc.StatusCode if code.value[0]}
# A proxy reports a replica that died in mid-call with one of the middle three, and gRPC its own
# full buffers with the last.
_CODES_OF_LOSS = ("UNAVAILABLE", "CANCELLED", "INTERNAL", "UNKNOWN", "RESOURCE_EXHAUSTED")


class Ending:
    """What a grpc.RpcError says, with the server's own status where a proxy has replaced it."""

    def __init__(self, error: Any) -> None:
        trailers = dict(error.trailing_metadata() or ())
        self.code: str = error.code().name
        self.message: str = error.details()
        if self.code == "CANCELLED" and trailers.get("pghi-status") in _NAMES:
            self.code = _NAMES[trailers["pghi-status"]]
            self.message = trailers.get("pghi-message-bin", b"").decode(errors="replace")
        self.pushback: str | None = trailers.get("grpc-retry-pushback-ms")
        self.oversized = self.code == "RESOURCE_EXHAUSTED" and "larger than max" in self.message
        # Whether the call broke without an answer.
        self.lost = (self.code in _CODES_OF_LOSS and "x-request-id" not in trailers
                     and self.pushback is None and not self.oversized)
