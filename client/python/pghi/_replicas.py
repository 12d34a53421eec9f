"""Which of a client's addresses gets the next attempt. The rule is client/library/replicas.h's.

An attempt goes to the address with the fewest attempts under way, among those that are known to
answer. An address that loses an attempt is passed over until it answers a health check. If a name
has several addresses, gRPC takes turns among those that answer its pings.
"""
from __future__ import annotations

import contextlib
import random
import threading
import time
from typing import Any, Callable, Sequence

import grpc

from ._older_servers import SECONDS_BETWEEN_PATIENT_PINGS

_HEALTH = "/grpc.health.v1.Health/Check"
_NOT_SERVING = b"\x08\x02"
_QUICK_SECONDS = 3  # To connect, or to answer a ping or a health check.
_SECONDS_BETWEEN_CHECKS = 0.25
# At first, calls wait this long for more addresses to answer, rather than crowd on one.
_SECONDS_TO_CONNECT_ALL = 0.25
_POLL_SECONDS = 0.05
_CHANNEL_OPTIONS: list[tuple[str, object]] = [
    ("grpc.max_receive_message_length", -1),
    ("grpc.lb_policy_name", "round_robin"),
    ("grpc.enable_http_proxy", 0),  # http_proxy would divert even loopback.
    ("grpc.enable_retries", 0),  # They buffer each request, and give up once a reply has begun.
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 2000),
    # By default a name is looked up only every 30 s, even if none of its addresses answers.
    ("grpc.dns_min_time_between_resolutions_ms", 1000),
    # By default pings stop after two, unless the call sends something.
    ("grpc.http2.max_pings_without_data", 0),
]


class Replica:
    """The patient channel takes up to 26 seconds to give up on a server that is silent, and the
    quick one four. A slow network can be that silent, too."""

    def __init__(self, address: str, credentials: Any, server_name: str | None) -> None:
        def channel(between_pings: int, to_answer: int, to_connect: int) -> Any:
            options = [*_CHANNEL_OPTIONS, ("grpc.keepalive_time_ms", 1000 * between_pings),
                       ("grpc.keepalive_timeout_ms", 1000 * to_answer),
                       ("grpc.http2.ping_timeout_ms", 1000 * to_answer),  # In later versions.
                       ("grpc.min_reconnect_backoff_ms", 1000 * to_connect)]
            if server_name:
                options.append(("grpc.ssl_target_name_override", server_name))
            return (grpc.secure_channel(address, credentials, options) if credentials
                    else grpc.insecure_channel(address, options))

        self.quick = channel(1, _QUICK_SECONDS, _QUICK_SECONDS)
        # All attempts on a frozen server should take under a minute.
        self.patient = channel(SECONDS_BETWEEN_PATIENT_PINGS, 15, 5)
        self.answers: bool | None = None  # Not known until its first check has ended.
        self.checking = False
        self.next_check = self.taken = 0.0
        self.under_way = 0


class Replicas:
    def __init__(self, server: str, credentials: Any, server_name: str | None) -> None:
        self.all = [Replica(address.strip(), credentials, server_name)
                    for address in server.split(",")]
        random.shuffle(self.all)  # Or every process would start with the same one.
        self._changed = threading.Condition()
        self._first_use: float | None = None

    def close(self) -> None:
        for replica in self.all:
            replica.quick.close()
            replica.patient.close()

    def take(self, resume: Sequence[float], deadline: float, check: Callable[[], None]) -> int:
        """Waits until one may be tried, at the longest until the deadline, and returns its index.

        None is tried before its entry of `resume`. `check` may raise to end the wait. Each attempt
        must be ended by `release`.
        """
        while True:
            check()
            with self._changed:
                index = self._choose(resume, time.monotonic() >= deadline)
                if index is not None:
                    self.all[index].under_way += 1
                    self.all[index].taken = time.monotonic()
                    return index
                now = time.monotonic()
                pause = min([_POLL_SECONDS, *(then - now for then in resume if then > now)])
                if len(self.all) > 1 or self.all[0].answers is not False:
                    self._changed.wait(pause)
                    continue
            self._await_connection(pause)

    def release(self, index: int, answered: bool) -> None:
        with self._changed:
            self.all[index].under_way -= 1
            self.all[index].answers = answered

    def _await_connection(self, seconds: float) -> None:
        """A channel reconnects promptly only while someone waits on it."""
        end = time.monotonic() + seconds
        with contextlib.suppress(grpc.RpcError):
            self.all[0].quick.unary_unary(_HEALTH)(b"", seconds, wait_for_ready=True)
        time.sleep(max(0, end - time.monotonic()))

    def _choose(self, resume: Sequence[float], must: bool) -> int | None:
        now = time.monotonic()
        if len(self.all) == 1:
            return 0 if must or now >= resume[0] else None
        self._first_use = self._first_use or now
        for replica in self.all:
            if not replica.answers and not replica.checking and now >= replica.next_check:
                self._check(replica)
        best = min(range(len(self.all)), key=lambda index: (
            not self.all[index].answers, now < resume[index], self.all[index].under_way,
            self.all[index].taken))
        unknown = any(replica.answers is None for replica in self.all)
        if self.all[best].answers:
            crowds = self.all[best].under_way and now < self._first_use + _SECONDS_TO_CONNECT_ALL
            waits = now < resume[best] or (unknown and crowds)
        else:
            waits = now < max(resume) or unknown
        return best if must or not waits else None

    def _check(self, replica: Replica) -> None:
        def done(call: Any) -> None:
            # A proxy may not know the method, which is an answer too.
            code = call.code().name
            with self._changed:
                replica.answers = (call.result() != _NOT_SERVING if code == "OK" else
                                   code not in ("UNAVAILABLE", "DEADLINE_EXCEEDED", "CANCELLED"))
                replica.checking = False
                replica.next_check = time.monotonic() + _SECONDS_BETWEEN_CHECKS
                self._changed.notify_all()

        # After the first check, this is also what makes the channel reconnect promptly.
        call = replica.quick.unary_unary(_HEALTH).future(
            b"", _QUICK_SECONDS, wait_for_ready=replica.answers is not None)
        replica.checking = True
        call.add_done_callback(done)
