"""Limits, overload, stopping, the log and the metrics."""
import contextlib
import re
import socket
import subprocess
import urllib.error
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import numpy as np
import pytest

import pghi
from callers import ENDLESS, LIVE, Stream, occupy
from harness import (ENVIRONMENT, ROOT, SERVER, SPEECH, Server, address_of, eventually, failure,
                     free_port, http_get, inversion, namespace, python, run, words)
from pghi.v1 import service_pb2 as pb

CODE = grpc.StatusCode


def start(*flags, env=None):
    return subprocess.run([SERVER, *words(*flags)], capture_output=True, text=True, timeout=60,
                          env={**ENVIRONMENT, **(env or {})})


@pytest.mark.parametrize("fields, part", [
    ({"transform": {"fft_size": 65536, "hop": 1}}, "coefficients"),
    ({"transform": {"fft_size": 131072}}, "transform.fft_size"),
    ({"method": {"iterations": 20000}}, "method.iterations"),
    ({"method": {"iterations": 10000, "refine": "REFINE_FLEGLA"}, "transform": {"hop": 32}},
     "estimated work")])
def test_a_small_request_for_huge_work_gets_a_final_answer(server, fields, part):
    error = failure(lambda: server.method("Reconstruct")(
        pb.ReconstructRequest(audio={"encoded": SPEECH.read_bytes()}, **fields)))
    assert error.code() == CODE.OUT_OF_RANGE and part in error.details()
    trailers = dict(error.trailing_metadata())
    assert "grpc-retry-pushback-ms" not in trailers
    assert (trailers["pghi-status"], trailers["pghi-message-bin"].decode()) == (
        "11", error.details())


def test_overload_is_pushed_back_while_short_calls_and_health_go_through(magnitudes):
    with Server("--workers 1 --max-queue 1", ENDLESS) as server:
        calls = [occupy(server) for _ in range(2)]
        eventually(lambda: server.metric("pghi_queued_calls") == 1)
        error = occupy(server).exception()
        assert error.code() == CODE.RESOURCE_EXHAUSTED
        assert int(dict(error.trailing_metadata())["grpc-retry-pushback-ms"]) > 0
        assert server.method("Reconstruct")(inversion(magnitudes), timeout=60).report.samples
        run("health --server", server.address)
        for call in calls:
            call.cancel()
        eventually(lambda: server.metric("pghi_budget_used_bytes") == 0)


@pytest.mark.parametrize("client", ["command", "python"])
def test_a_busy_server_uses_up_none_of_the_attempts(magnitudes, client):
    def invert(timeout):
        if client == "command":
            return run(f"invert m.npy -o o.npy --stream --timeout {timeout} --server",
                       server.address, status=None).returncode == 0
        with pghi.Client(server.address, attempts=2, timeout=timeout) as connected:
            with contextlib.suppress(pghi.UnavailableError, pghi.DeadlineError):
                return bool(list(connected.stream([magnitudes], hop=128)))

    refusals = 'pghi_calls_total{code="RESOURCE_EXHAUSTED"'
    with Server("--max-streams 1") as server, ThreadPoolExecutor() as pool:
        with Stream(server, LIVE):
            # The command has 8 attempts.
            waiting = pool.submit(invert, 300)
            eventually(lambda: server.metric(refusals) >= (8 if client == "command" else 2))
            assert not invert(0.2)
        assert waiting.result()


def test_a_server_without_streams_says_so_at_once(magnitudes):
    with Server("--max-streams 0") as server:
        assert "--max-streams" in run("invert m.npy -o o.npy --stream --server", server.address,
                                      status=2).stderr


def test_a_passed_deadline_frees_the_worker():
    with Server(ENDLESS) as server:
        def ends_during_the_work(timeout):
            assert occupy(server, timeout=timeout).exception().code() == CODE.DEADLINE_EXCEEDED
            eventually(lambda: server.metric("pghi_budget_used_bytes") == 0)
            return any(call["queue_seconds"] > 0 for call in server.calls())

        # On a slow machine, a short deadline passes before the call has a worker.
        assert any(ends_during_the_work(0.1 * 2**step) for step in range(9))
        codes = {call["code"] for call in server.calls()}
        assert codes <= {"DEADLINE_EXCEEDED", "CANCELLED"}
        assert server.metric("pghi_running_calls") == 0


def test_sigterm_finishes_accepted_work_and_exits_with_0(magnitudes):
    with Server("--grace-seconds 600") as server, Stream(server, LIVE) as stream:
        watch = server.channel.unary_stream("/grpc.health.v1.Health/Watch")(b"")
        assert next(watch) == b"\x08\x01"
        server.process.terminate()
        assert next(watch) == b"\x08\x02"
        with pytest.raises(urllib.error.HTTPError, match="503"):
            http_get(f"http://{server.http_address}/readyz")
        assert http_get(f"http://{server.http_address}/healthz") == "ok\n"
        eventually(lambda: server.method("Reconstruct").future(inversion(magnitudes)).code()
                   == CODE.UNAVAILABLE)
        stream.send(magnitudes)
        assert len(stream.audio()) == 16000
        assert server.process.wait(60) == 0


def test_calls_are_still_taken_during_the_drain_time(magnitudes):
    with Server("--drain-seconds 600") as server:
        server.process.terminate()
        eventually(lambda: server.events("stopping"))
        assert server.method("Reconstruct")(inversion(magnitudes)).report.samples == 16000
        server.process.kill()


def test_work_past_the_grace_period_is_cancelled():
    with Server("--grace-seconds 0.1", ENDLESS) as server:
        call = occupy(server)
        eventually(lambda: server.metric("pghi_running_calls") == 1)
        server.process.terminate()
        assert server.process.wait(60) == 0
        assert call.exception().code() in (CODE.UNAVAILABLE, CODE.CANCELLED)


@pytest.mark.parametrize("address", ["[::1]:0", "localhost:0", "unix:socket"])
def test_other_kinds_of_address(address):
    if address.startswith("[") and "lo" not in Path("/proc/net/if_inet6").read_text():
        pytest.skip("this machine has no IPv6")
    http = "127.0.0.1:0" if address.startswith("unix") else address
    for _ in range(2):  # The second finds the first one's socket.
        with Server("--listen", address, "--http-listen", http) as server:
            assert server.method("GetCapabilities")(pb.GetCapabilitiesRequest()).version
            assert http_get(f"http://{server.http_address}/healthz") == "ok\n"


@pytest.mark.parametrize("flags, env, part", [
    ("--workers 0", {}, "--workers"), ("", {"PGHI_MAX_QUEUE": "many"}, "--max-queue"),
    ("--memory 512", {}, "2GiB"), ("--listen localhost", {}, "HOST:PORT"),
    ("--token-file missing", {}, "missing"), ("--token-file /dev/null", {}, "no token"),
    (f"--tls-cert {SPEECH}", {}, "--tls-key"),
    (f"--tls-cert {SPEECH} --tls-key {SPEECH}", {}, "PEM")])
def test_a_bad_setting_stops_start_up(flags, env, part):
    done = start(flags, env=env)
    assert done.returncode == 2 and part in done.stderr


def test_the_images_addresses_take_both_families():
    """They are open to every host, so the server gets a network of its own with only loopback."""
    inside = """
        import fcntl, re, socket, struct
        from harness import ROOT, Server, http_get
        fcntl.ioctl(socket.socket(), 0x8914, struct.pack("16sH22x", b"lo", 1))  # Sets it up.
        settings = re.findall(r"(PGHI_\\w*LISTEN)=(\\S+)", (ROOT / "docker/Dockerfile").read_text())
        with Server(env=dict(settings)):
            for host in ("127.0.0.1", "[::1]"):
                for door in (50051, 8080):
                    socket.create_connection((host.strip("[]"), door)).close()
                print(http_get(f"http://{host}:9090/readyz"), end="")"""
    if "lo" not in Path("/proc/net/if_inet6").read_text():
        pytest.skip("this machine has no IPv6")
    assert python(inside, prefix=namespace("--net")) == "ok\nok\n"


def test_a_taken_port_stops_start_up(server):
    for flags in (f"--listen {server.address}",
                  f"--listen 127.0.0.1:0 --http-listen {server.http_address}"):
        done = start(flags)
        assert done.returncode == 1 and "the port is taken" in done.stderr


def test_every_flag_has_a_variable_and_a_row_in_the_docs():
    text = start("--help").stdout
    flags = set(re.findall(r"^  --([a-z-]+)", text, re.MULTILINE)) - {"version"}
    assert len(flags) > 20
    for flag in flags:
        assert "Env:PGHI_" + flag.upper().replace("-", "_") in text
        assert f"`--{flag}`" in (ROOT / "docs/operations.md").read_text()


def test_one_log_line_a_call_with_the_callers_id_as_text(magnitudes):
    name = 'x" code=OK {0} \\'
    with Server() as server:
        request = inversion(magnitudes)
        request.transform.sample_rate = 8000
        _, call = server.method("Reconstruct").with_call(request, metadata=[("x-request-id", name)])
        failure(lambda: server.method("Analyze")(pb.AnalyzeRequest()))
        assert dict(call.trailing_metadata())["x-request-id"] == name
        good, bad = server.calls()
        assert (good["request_id"], good["code"], bad["code"]) == (name, "OK", "INVALID_ARGUMENT")
        assert len(bad["request_id"]) == 16
        assert server.metric('pghi_calls_total{code="OK",method="Reconstruct"}') == 1
        assert server.metric("pghi_audio_seconds_total") == 2
        assert server.metric("pghi_call_seconds_count") == 2


def test_a_client_spreads_calls_and_passes_over_a_dead_replica(magnitudes):
    with Server() as one, Server() as two, pghi.Client(f"{one.address},{two.address}") as client:
        answer = client.invert(magnitudes, hop=128)
        eventually(lambda: client.invert(magnitudes, hop=128).size
                   and one.calls() and two.calls())
        before = [len(server.calls()) for server in (one, two)]
        for _ in range(4):
            client.invert(magnitudes, hop=128)
        assert [len(server.calls()) - 2 for server in (one, two)] == before
        one.process.kill()
        for _ in range(3):
            assert np.array_equal(client.invert(magnitudes, hop=128), answer)
            run(f"invert m.npy -o out.npy --hop 128 --server {one.address},{two.address}")


@pytest.mark.parametrize("client", ["command", "python"])
def test_a_client_finds_a_server_that_starts_late(magnitudes, client):
    address = f"127.0.0.1:{free_port()}"
    with ThreadPoolExecutor() as pool, pghi.Client(address, attempts=1000) as connected:
        with socket.create_server(address_of(address)) as impostor:
            impostor.settimeout(60)
            call = (pool.submit(run, "info --server", address) if client == "command"
                    else pool.submit(connected.invert, magnitudes, hop=128))
            impostor.accept()[0].close()
        with Server("--listen", address) as server:
            call.result()
            assert len(server.calls()) == 1
