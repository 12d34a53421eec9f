"""What callers learn when the real HAProxy, or a replica behind it, refuses them.

Before version 3.2, HAProxy resets a call that has been answered while its request is still being
sent. So these calls are streams, or larger than the proxy's window.
"""
import contextlib
from pathlib import Path

import numpy as np
import pytest

import pghi
from callers import LIVE, PUSHBACK, SPEECH, Stream, own_channel
from cluster import certificate, cluster
from harness import SERVICE, eventually, free_port, run
from web import connect, curl, exchange, request

LARGE = np.tile(SPEECH, 24)


@pytest.fixture
def web():
    return f"127.0.0.1:{free_port()}"


def live(client, *chunks):
    return list(client.stream(chunks, hop=128, lookahead=1))


def test_a_caller_beyond_the_rate_is_refused_as_by_a_busy_server():
    with cluster(PROXY_RATE="4") as (proxy, _), own_channel(proxy) as channel:
        call = channel.unary_unary(SERVICE + "GetCapabilities")
        calls = (call.future(b"", metadata=[("x-request-id", "a")]) for _ in range(1000))
        trailers = next(dict(done.trailing_metadata()) for done in calls if done.exception())
        assert (trailers["x-request-id"], trailers[PUSHBACK]) == ("a", "1000")
        with pghi.Client(proxy, attempts=1) as client, \
                pytest.raises(pghi.UnavailableError, match="calls too often") as busy:
            for _ in range(1000):
                live(client, SPEECH[:, :8])
        assert busy.value.code == "RESOURCE_EXHAUSTED"
        with pghi.Client(proxy, attempts=2, timeout=60) as client:
            assert all(client.invert(LARGE, hop=128).size for _ in range(8))


def test_callers_who_connect_for_each_call_are_told_to_wait_too(web):
    with cluster(PROXY_RATE="4", PROXY_WEB_LISTEN=web):
        replies = [request(web, "/", method="GET") for _ in range(100)]
    assert {reply.status for reply in replies} == {200, 429}
    refused = next(reply for reply in replies if reply.status == 429)
    assert (refused.json["code"], refused.headers["Retry-After"]) == ("resource_exhausted", "1")


def test_curl_is_told_to_wait_in_the_middle_of_a_large_upload(web):
    Path("body").write_bytes(bytes(3_000_000))
    with cluster(PROXY_RATE="1", PROXY_CERT=certificate(), PROXY_WEB_LISTEN=web):
        statuses = [curl("--cacert proxy.pem --data-binary @body -o reply -w %{http_code}",
                         f"https://{web}/v1/phase") for _ in range(20)]
    assert b"429" in statuses and set(statuses) <= {b"400", b"429"}


def is_served(web):
    with contextlib.suppress(ConnectionError):
        return request(web, "/", method="GET").status == 200


def test_a_flood_of_new_connections_is_dropped(web):
    with cluster(PROXY_RATE="4", PROXY_CONNECTIONS="8", PROXY_WEB_LISTEN=web):
        with pytest.raises(ConnectionError):
            for _ in range(1000):
                request(web, "/", method="GET")
        eventually(lambda: is_served(web))


def test_a_caller_keeps_only_so_many_connections(web):
    with cluster(PROXY_CONNECTIONS="3", PROXY_WEB_LISTEN=web):
        with contextlib.ExitStack() as stack, pytest.raises(ConnectionError):
            for _ in range(4):
                connection = stack.enter_context(contextlib.closing(connect(web)))
                assert exchange(connection, "/", method="GET").status == 200
        eventually(lambda: is_served(web))


def test_a_wrong_token_is_named_and_a_new_one_is_taken():
    Path("tokens").write_text("right\n")
    Path("own").write_text("wrong\n")
    with cluster("--token-file tokens") as (proxy, _), \
            pghi.Client(proxy, token_file="own") as client:
        for call in (lambda: live(client, SPEECH), lambda: client.invert(LARGE, hop=128)):
            with pytest.raises(pghi.AuthenticationError, match="token is missing or wrong"):
                call()
        np.save("large.npy", LARGE)
        said = run("invert large.npy -o a.npy --token-file own --server", proxy, status=1).stderr
        assert "UNAUTHENTICATED" in said and "token is missing or wrong" in said
        Path("own").write_text("right\n")
        assert np.concatenate(live(client, SPEECH)).size == 16000


def test_a_fault_in_mid_stream_is_named():
    broken = SPEECH.copy()
    broken[3, 3] = np.nan
    with cluster() as (proxy, _), pghi.Client(proxy) as client:
        for _ in range(10):
            with pytest.raises(pghi.InvalidArgumentError, match="frame 129, row 3 .* is nan"):
                live(client, SPEECH, broken, *[SPEECH] * 200)


def test_a_busy_replica_is_called_busy():
    with cluster("--max-streams 1") as (proxy, replicas), contextlib.ExitStack() as stack:
        for replica in replicas:
            stack.enter_context(Stream(replica, LIVE))
        with pghi.Client(proxy, attempts=1) as client, \
                pytest.raises(pghi.UnavailableError, match="busy") as busy:
            live(client, SPEECH)
        assert busy.value.code == "RESOURCE_EXHAUSTED"
