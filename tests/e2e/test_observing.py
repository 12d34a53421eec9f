"""What the metrics show from the start, and how a trace reaches the log."""
import asyncio
import contextvars
import time
from pathlib import Path

import pytest

import pghi
from harness import Server, eventually, failure, http_get, refusal, run
from pghi.v1 import service_pb2 as pb
from web import WEB, post

TRACE, SPAN = "0af7651916cd43dd8448eb211c80319c", "b7ad6b7169203331"
HEADER = f"00-{TRACE}-{SPAN}-01"
# The standard says to pass over these.
WRONG = [HEADER.upper(), HEADER[:-1], HEADER + "-more", "ff" + HEADER[2:], "01" + HEADER[2:] + "x",
         HEADER.replace(TRACE, "0" * 32), HEADER.replace(SPAN, "0" * 16),
         HEADER.replace("0af", '" x')]


def series(server):
    lines = http_get(f"http://{server.http_address}/metrics").splitlines()
    return dict(line.rsplit(" ", 1) for line in lines if not line.startswith("#"))


def test_no_call_adds_a_series_so_the_first_error_shows(magnitudes):
    with Server(WEB, "--workers 3 --memory 1GiB") as server:
        first = series(server)
        assert {value for name, value in first.items() if "calls_total" in name} == {"0"}
        failure(lambda: server.method("Analyze")(pb.AnalyzeRequest()))
        post(server, "stretch", b"", {"Origin": "null"})
        post(server, "phase", magnitudes, iterations=10**5)
        post(server, "phase", magnitudes, iterations=2000)
        eventually(lambda: server.metric('pghi_door_calls_total{door="http"}') == 3)
        assert series(server).keys() == first.keys()
        assert [call["door"] for call in server.calls()] == ["grpc", "http", "http", "http"]
        [version] = [name for name in first if name.startswith("pghi_build_info")]
        assert f'version="{pghi.__version__}"' in version
        assert (first["pghi_workers"], first["pghi_log_dropped_lines_total"]) == ("3", "0")
        assert server.metric("pghi_process_budget_bytes") == 1 << 30
        assert server.metric("process_start_time_seconds") == pytest.approx(time.time(), abs=300)
        ticks = Path(f"/proc/{server.process.pid}/stat").read_text().split()[13:15]
        assert server.metric("process_cpu_seconds_total") == pytest.approx(
            sum(map(int, ticks)) / 100, abs=0.05)
        # A sanitizer's own memory would hide the server's, which is then given as zero.
        assert server.metric("process_resident_memory_bytes") / 1e6 in (
            0, pytest.approx(server.memory_mb("VmRSS"), rel=0.2))


@pytest.mark.parametrize("header", [HEADER, "01" + HEADER[2:] + "-more", *WRONG])
def test_a_traceparent_reaches_the_log_from_either_door(server, header):
    _, done = server.method("GetCapabilities").with_call(pb.GetCapabilitiesRequest(),
                                                         metadata=[("traceparent", header)])
    reply = post(server, "invert", b"", {"Traceparent": header})
    for call in map(server.call, (dict(done.trailing_metadata())["x-request-id"],
                                  reply.headers["X-Request-Id"])):
        assert (call.get("trace_id"), call.get("parent_id")) == (
            (None, None) if header in WRONG else (TRACE, SPAN))


@pytest.mark.parametrize("header", WRONG)
def test_both_clients_refuse_a_traceparent_that_would_be_lost(server, magnitudes, header):
    assert "00-TRACE-SPAN-FLAGS" in refusal("info --server", server.address,
                                            env={"PGHI_TRACEPARENT": header})
    with pghi.Client(server.address, traceparent=header) as client, \
            pytest.raises(pghi.InvalidArgumentError, match="00-TRACE-SPAN-FLAGS"):
        client.invert(magnitudes, hop=128)


def test_both_clients_send_it_and_python_asks_in_the_callers_context(magnitudes):
    current = contextvars.ContextVar("trace")

    async def in_two_tasks(client):
        async def traced(digit):
            current.set(HEADER.replace(TRACE, digit * 32))
            await client.invert([magnitudes] * 2, hop=128)
            assert [piece async for piece in client.stream([magnitudes], hop=128)]

        async with client:
            await asyncio.gather(traced("1"), traced("2"))

    with Server() as server:
        run("invert m.npy -o out.npy --stream --traceparent", HEADER, "--server", server.address)
        with pghi.Client(server.address, traceparent=HEADER) as client:
            client.invert(magnitudes, hop=128)
        before = len(server.calls())
        assert {call["trace_id"] for call in server.calls()} == {TRACE} and before >= 2
        asyncio.run(in_two_tasks(pghi.AsyncClient(server.address, jobs=2, traceparent=current.get)))
        traces = [call["trace_id"] for call in server.calls()[before:]]
        assert traces.count("1" * 32) == traces.count("2" * 32) == len(traces) / 2 >= 3
