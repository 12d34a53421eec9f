"""A small server that is asked for more than it has, or whose callers stall."""
import contextlib
import resource
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import numpy as np
import pytest

from callers import (ENDLESS, LIVE, SPEECH, Stream, health_checks, live_streams, occupy, outcome,
                     own_channel)
from harness import (MUSIC, SANITIZER, SERVICE, Server, address_of, array_message, eventually,
                     failure, http_get, inversion, recording, run, stft)
from pghi.v1 import service_pb2 as pb


def within_budget(server, mebibytes):
    """A sanitizer's own memory is many times the server's."""
    return SANITIZER or server.memory_mb() <= mebibytes * 1.048576


def crowd(server, payload, count):
    """The outcomes of this many calls at once, each from a connection of its own."""
    with contextlib.ExitStack() as stack:
        channels = [stack.enter_context(own_channel(server.address)) for _ in range(count)]
        calls = [channel.unary_unary(SERVICE + "Reconstruct").future(payload, timeout=120)
                 for channel in channels]
        return [outcome(call) for call in calls]


def is_served(server):
    return server.method("Reconstruct")(inversion(SPEECH), timeout=20).report.samples == 16000


def test_eight_long_jobs_at_once_all_finish():
    np.save("long.npy", np.resize(abs(stft(recording(MUSIC), 1024, 256)).T, (13000, 513)).T)
    with Server("--memory 256MiB") as server, ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda index: run(f"invert long.npy -o {index}.npy --hop 256 --iterations 0",
                                        "--server", server.address), range(8)))
        assert within_budget(server, 256)
    assert len({Path(f"{index}.npy").read_bytes() for index in range(8)}) == 1


def test_large_callers_touch_neither_streams_nor_health():
    payload = inversion(np.tile(SPEECH, 60), method={"iterations": 0}).SerializeToString()
    with Server("--memory 256MiB") as server:
        with live_streams(server, 8) as streams, health_checks(server, 20) as health:
            assert set(crowd(server, payload, 64)) == {"OK", "pushback"}
        assert set(streams) == set(health) == {"OK"}
        assert within_budget(server, 256)


def test_a_full_server_refuses_a_stream_before_its_first_reply_and_never_after():
    config = {"transform": {"fft_size": 512, "hop": 128}}
    frames = np.tile(SPEECH, 24)
    with Server("--memory 128MiB") as server, contextlib.ExitStack() as stack:
        with Stream(server, config) as alone:
            alone.send(frames)
            expected = alone.audio()
        streams = []
        with pytest.raises(grpc.RpcError) as refusal:
            while True:
                streams.append(stack.enter_context(Stream(server, config)))
        assert outcome(refusal.value) == "pushback" and "memory" in refusal.value.details()
        assert len(streams) > 1 and is_served(server)
        # Each chunk needs more than any of them holds, or than the server has left.
        for stream in streams:
            stream.send(frames)
        assert all(np.array_equal(stream.audio(), expected) for stream in streams)
        assert within_budget(server, 128)


def test_a_full_queue_refuses_no_chunk_of_an_accepted_stream():
    with Server("--workers 1 --max-queue 1", ENDLESS) as server, Stream(server, LIVE) as stream:
        calls = [occupy(server) for _ in range(2)]
        eventually(lambda: server.metric("pghi_queued_calls") == 1)
        stream.send(SPEECH)
        assert next(stream.call).audio.data
        # This one is long work, and so waits behind those calls.
        stream.send(np.tile(SPEECH, 100))
        eventually(lambda: server.metric("pghi_queued_calls") == 2)
        for call in calls:
            call.cancel()
        assert next(stream.call).audio.data


@pytest.mark.parametrize("payload, part", [
    (lambda: pb.ReconstructRequest(spectrogram={"shape": bytes(8_000_000)}).SerializeToString(),
     "spectrogram: the shape has 8000000 axes"),
    (lambda: b"\x0a\x02\x08\x01" * 2_000_000, "fields"),
    (lambda: b"\xa0\x06\x01" * 2_600_000, "fields")], ids=["axes", "repeats", "unknown fields"])
def test_a_message_is_bounded_before_it_is_parsed(payload, part):
    payload = payload()
    with Server("--memory 128MiB") as server:
        assert set(crowd(server, payload, 4)) <= {"INVALID_ARGUMENT", "pushback"}
        call = server.channel.unary_unary(SERVICE + "Reconstruct")
        assert part in failure(lambda: call(payload)).details()
        assert within_budget(server, 128)


@pytest.mark.parametrize("fields", [
    lambda: {"spectrogram": array_message(np.ones((128, 2))), "transform": {"hop": 2048},
             "values": {"mel_filters": np.ones(128 * 4097)}},
    lambda: {"spectrogram": array_message(np.ones((8192, 1))), "values": {"mel_bands": 8192},
             "transform": {"fft_size": 65536, "sample_rate": 48000}},
    lambda: {"spectrogram": array_message(np.ones((33, 2))),
             "transform": {"window_length": 1 << 20, "fft_size": 64, "hop": 8}},
    lambda: {"spectrogram": array_message(SPEECH),
             "config": "a: &a [" + "{}, " * 500 + "]\nb: [" + "*a, " * 500 + "]"}],
    ids=["dense bank", "many bands", "long window", "configuration"])
def test_planning_stays_within_the_budget(fields):
    payload = pb.ReconstructRequest(**fields(), method={"iterations": 0}).SerializeToString()
    with Server("--memory 128MiB") as server:
        outcomes = set(crowd(server, payload, 64)) - {"pushback"}
        assert len(outcomes) == 1 and outcomes < {"OK", "INVALID_ARGUMENT", "OUT_OF_RANGE"}
        assert within_budget(server, 128)


@pytest.mark.parametrize("method", ["Reconstruct", "ReconstructStream"])
def test_calls_that_send_nothing_shut_nobody_out(method):
    with Server("--memory 128MiB --workers 2") as server, contextlib.ExitStack() as stack:
        silent = [stack.enter_context(Stream(server, method=method)) for _ in range(160)]
        assert is_served(server)
        with Stream(server, LIVE) as stream:
            assert stream.report.delay_samples
        # There are more than the server keeps, so the oldest have had to go.
        assert outcome(silent[0].call) == "pushback"


def test_callers_that_read_no_reply_shut_nobody_out():
    request = pb.AnalyzeRequest(audio={"samples": array_message(recording(length=240_000))},
                                transform={"fft_size": 512, "hop": 32})
    with Server("--memory 128MiB") as server, contextlib.ExitStack() as stack:
        channel = stack.enter_context(own_channel(server.address, ("grpc.http2.bdp_probe", 0)))

        def add_one():
            # While it runs, a call holds more than its reply.
            eventually(lambda: server.metric("pghi_running_calls") == 0)
            ended = server.metric("pghi_calls_total")
            held = server.metric("pghi_budget_used_bytes")
            caller = stack.enter_context(Stream(server, channel=channel, method="Analyze"))
            caller.send(request)
            eventually(lambda: server.metric("pghi_calls_total") > ended
                       or server.metric("pghi_budget_used_bytes") > held + 5e6)
            return server.metric("pghi_calls_total") > ended

        eventually(add_one)
        assert eventually(
            lambda: outcome(server.method("Analyze").future(request, timeout=20)) == "OK", 15)


def test_connections_that_say_nothing_shut_nobody_out():
    def few_files():
        resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))

    with Server(preexec_fn=few_files) as server, contextlib.ExitStack() as stack:
        stream = stack.enter_context(Stream(server, LIVE))
        for address in [server.address] * 300 + [server.http_address] * 100:
            stack.enter_context(socket.create_connection(address_of(address), 20))
        assert http_get(f"http://{server.http_address}/readyz", 20) == "ok\n"
        run("health --timeout 20 --server", server.address)
        stream.send(SPEECH)
        assert len(stream.audio()) == 16000
        assert "open files" in server.events("fewer_connections")[0]["reason"]


def test_idle_connections_to_a_unix_socket_shut_nobody_out():
    with Server("--listen unix:socket --max-connections 4") as server, \
            contextlib.ExitStack() as stack:
        stream = stack.enter_context(Stream(server, LIVE))
        for _ in range(3):
            stack.enter_context(socket.socket(socket.AF_UNIX)).connect("socket")
        run("health --timeout 20 --server", server.address)
        stream.send(SPEECH)
        assert len(stream.audio()) == 16000
