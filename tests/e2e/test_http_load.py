"""The HTTP door under limits and overload, and with callers who stall, leave or talk nonsense."""
import contextlib
import random
import socket
import time

import numpy as np
import pytest

from callers import ENDLESS, SPEECH, occupy, repeated
from flood import flood, payload_of
from harness import SERVICE, Server, address_of, eventually, inversion
from web import WEB, begin, curl, form, npy, post, reply_on, request

BODY = npy(SPEECH)
FOR_EVER = "/v1/phase?hop=128&iterations=1000000"
# Its reply of 16 MB is more than the system's buffers take.
HUGE_REPLY = "/v1/analyze?fft_size=2048&hop=4", npy(np.zeros(16000, "f"))


def served(server):
    return post(server, "phase", SPEECH, hop=128, quality="fast").status == 200


def codes(server):
    return [call["code"] for call in server.calls()]


def ended(connection):
    """Reads to the end of a connection, and returns how many bytes came."""
    count = 0
    with contextlib.suppress(ConnectionError):
        while block := connection.recv(1 << 20):
            count += len(block)
    return count


def test_a_body_over_the_limit_is_refused_before_it_is_sent():
    with Server(WEB, "--max-message 1MiB") as server:
        for more in ("", "Expect: 100-continue\r\n"):
            with begin(server, "/v1/invert", 1 << 40, more=more) as connection:
                assert connection.recv(12, socket.MSG_PEEK) == b"HTTP/1.1 413"
                assert "limit of 1048576 bytes" in reply_on(connection).json["message"]
        # These two look for the reply only once they have sent everything.
        assert post(server, "invert", bytes(30 << 20)).status == 413
        assert request(server, "/v1/invert", iter([bytes(1 << 16)] * 500)).status == 413
        assert codes(server) == ["OUT_OF_RANGE"] * 4
        assert request(server, "/v1/phase", iter([BODY[:999], BODY[999:]])).status == 200
        assert server.memory_mb() < 60 or not server.metric("process_resident_memory_bytes")


def test_both_doors_share_the_queue_and_a_busy_server_says_when_to_return():
    with Server(WEB, ENDLESS, "--workers 1 --max-queue 1") as server:
        running = occupy(server)
        eventually(lambda: server.metric("pghi_running_calls") == 1)
        with begin(server, FOR_EVER, len(BODY), BODY):
            eventually(lambda: server.metric("pghi_queued_calls") == 1)
            assert occupy(server).code().name == "RESOURCE_EXHAUSTED"
            busy = request(server, FOR_EVER, BODY, {"X-Request-Id": "mine"})
            assert (busy.status, busy.json["code"]) == (429, "resource_exhausted")
            assert 1 <= int(busy.headers["Retry-After"]) <= 5
            assert busy.headers["X-Request-Id"] == "mine" and served(server)
        eventually(lambda: "CANCELLED" in codes(server))
        assert server.metric("pghi_queued_calls") == 0
        running.cancel()


def test_a_caller_who_is_refused_unread_keeps_its_connection_unless_its_body_is_large():
    with Server(WEB, "--workers 1 --max-queue 1") as server, flood(server, payload_of(126, 300), 6):
        for body in (BODY, npy(np.tile(SPEECH, 20))):
            def is_refused_unread():
                reply = request(server, "/v1/phase?n_fft=1", body)  # Reading it would give 400.
                return reply.status == 429 and reply

            closes = eventually(is_refused_unread).headers["Connection"] == "close"
            assert closes == (body != BODY)


def test_a_caller_that_leaves_or_is_late_frees_its_worker():
    with Server(WEB, ENDLESS) as server:
        with begin(server, FOR_EVER, len(BODY), BODY):
            eventually(lambda: server.metric("pghi_running_calls") == 1)
        eventually(lambda: codes(server) == ["CANCELLED"])
        late = request(server, FOR_EVER, BODY, {"Connect-Timeout-Ms": "200"})
        assert (late.status, late.json["code"]) == (504, "deadline_exceeded")
        begin(server, FOR_EVER, len(BODY), BODY[:100]).close()
        eventually(lambda: codes(server)[2:] == ["CANCELLED"])
        assert server.metric("pghi_running_calls") == server.metric("pghi_budget_used_bytes") == 0


def test_a_body_or_a_reply_gets_the_idle_time_however_it_trickles():
    with Server(WEB, "--idle-seconds 1") as server:
        with begin(server, "/v1/phase", len(BODY), BODY[:100]) as silent, \
                begin(server, "/v1/phase", len(BODY)) as sender, \
                repeated(lambda: sender.send(b"x"), 0.05):
            assert ended(silent) == ended(sender) == 0
        path, body = HUGE_REPLY
        with begin(server, path, len(body), body, receive_buffer=1 << 16) as silent, \
                begin(server, path, len(body), body, receive_buffer=1 << 16) as reader, \
                repeated(lambda: len(reader.recv(1 << 16)), 0.03):
            eventually(lambda: len(codes(server)) == 4)
            assert ended(silent) < 16e6
        assert codes(server) == ["DEADLINE_EXCEEDED"] * 4
        assert server.metric("pghi_budget_used_bytes") == 0


@pytest.mark.parametrize("start", [
    b"", b"POST /v1/inv", b"GET / HTTP/1.1\r\n\r\n",
    b"POST /v1/invert HTTP/1.1\r\nContent-Length: 1000\r\n\r\nabc",
    b"POST /v1/invert HTTP/1.1\r\nContent-Length: 1000000000000\r\n\r\nabc"])
def test_stalled_senders_cannot_take_all_connections(start):
    with Server(WEB, "--max-connections 8") as server, contextlib.ExitStack() as stack:
        for _ in range(40):
            stalled = stack.enter_context(socket.create_connection(address_of(server.web_address)))
            with contextlib.suppress(ConnectionError):
                stalled.sendall(start)
            assert served(server)


def test_a_job_keeps_its_connection_when_all_are_taken():
    with Server(WEB, ENDLESS, "--max-connections 4") as server, contextlib.ExitStack() as stack:
        stack.enter_context(begin(server, FOR_EVER, len(BODY), BODY))
        eventually(lambda: server.metric("pghi_running_calls") == 1)
        time.sleep(1.1)
        for _ in range(20):
            stack.enter_context(socket.create_connection(address_of(server.web_address)))
        assert served(server) and server.metric("pghi_running_calls") == 1


def test_unread_replies_cannot_take_all_connections_or_the_memory():
    path, body = HUGE_REPLY
    for flags in ("--max-connections 3", "--memory 256MiB --max-message 20MiB"):
        with Server(WEB, flags) as server, contextlib.ExitStack() as stack:
            for _ in range(14):
                stalled = stack.enter_context(begin(server, path, len(body), body, "", 1 << 12))
                with contextlib.suppress(ConnectionError):
                    stalled.recv(1)

            def gets_through():
                with contextlib.suppress(ConnectionError):
                    return request(server, path, body).status == 200

            eventually(gets_through)
            assert {"UNAVAILABLE", "CANCELLED"} & set(codes(server))


def test_half_sent_bodies_stay_within_the_memory_budget():
    with Server(WEB, "--memory 256MiB") as server, contextlib.ExitStack() as stack:
        if not server.metric("process_resident_memory_bytes"):
            pytest.skip("a sanitizer hides the server's memory")
        for _ in range(60):
            stack.enter_context(begin(server, "/v1/invert", 16 << 20, bytes(15 << 20)))
        eventually(lambda: served(server))
        assert server.method("Reconstruct")(inversion(SPEECH)).audio.samples.data
        assert server.memory_mb() < 268


def test_sigterm_finishes_a_job_refuses_new_ones_and_then_cancels_the_rest():
    with Server(WEB, ENDLESS, "--grace-seconds 3") as server, \
            begin(server, "/v1/phase?hop=128", len(BODY), BODY[:100]) as accepted, \
            begin(server, FOR_EVER, len(BODY), BODY) as endless:
        eventually(lambda: server.metric("pghi_running_calls") == 1
                   and server.metric("pghi_receiving_calls") == 1)
        server.process.terminate()
        eventually(lambda: post(server, "phase", SPEECH).status == 503)
        accepted.sendall(BODY[100:])
        assert reply_on(accepted).array.shape == SPEECH.shape
        assert server.process.wait(60) == 0 and ended(endless) < 1000
    assert server.events("call")[-1]["code"] == "CANCELLED"


def test_mangled_requests_do_no_harm():
    body, headers = form({"file": SPEECH[:9, :6], "hop": 4, "mean": "0,1", "config": "{}"})
    head = f"Content-Type: {headers['Content-Type']}\r\nOrigin: http://a\r\nHost: a\r\n".encode()
    seeds = [b"POST /v1/phase?hop=4&x HTTP/1.1\r\nContent-Length: %d\r\n\r\n%s" % (
                 len(small := npy(SPEECH[:9, :6])), small),
             b"POST /v1/invert HTTP/1.1\r\n%sContent-Length: %d\r\n\r\n%s" % (
                 head, len(body), body),
             b"POST %sPlan HTTP/1.1\r\nContent-Type: application/json\r\nExpect: 100-continue\r\n"
             b"Transfer-Encoding: chunked\r\n\r\n1\r\n{\r\n1\r\n}\r\n0\r\n\r\n"
             b"GET / HTTP/1.0\r\n\r\n" % SERVICE.encode()]
    chance = random.Random(1)
    with Server(WEB) as server:
        for _ in range(1500):
            text = bytearray(chance.choice(seeds))
            for _ in range(chance.randrange(3)):
                at = chance.randrange(len(text))
                text[at:at + chance.randrange(3)] = chance.choice(
                    [b"", b"\0", b"\r\n", b"9" * 20, b"%", b"-", b"\xff", b"x" * 70_000])
            with socket.create_connection(address_of(server.web_address), 30) as connection, \
                    contextlib.suppress(ConnectionError):
                connection.sendall(text)
                connection.settimeout(0.002)
                with contextlib.suppress(TimeoutError):
                    connection.recv(1)
        eventually(lambda: server.metric("pghi_receiving_calls") == 0
                   and server.metric("pghi_budget_used_bytes") == 0)
        assert "INTERNAL" not in codes(server) and not server.events("http_failed")
        assert {"INVALID_ARGUMENT", "PERMISSION_DENIED", "CANCELLED"} <= set(codes(server))
        assert served(server)


def test_a_unix_socket():
    with Server("--web-listen unix:web.sock") as server:
        np.save("m.npy", SPEECH)
        curl("-f --unix-socket web.sock --data-binary @m.npy -o phase.npy localhost/v1/phase")
        assert np.load("phase.npy").shape == SPEECH.shape
        assert eventually(server.calls)[0]["peer"] == "unix:"
