"""Every call that fits gets its turn, and a client that has to wait says why."""
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import pghi
from callers import ENDLESS, LIVE, Stream, occupy
from flood import call_of, flood, most_frames, payload_of
from harness import ENVIRONMENT, PGHI, Server, eventually, run, words

REFUSALS = 'pghi_calls_total{code="RESOURCE_EXHAUSTED"'


@pytest.mark.filterwarnings("ignore::pghi.PghiWarning")
@pytest.mark.parametrize("client", ["command", "python"])
@pytest.mark.parametrize("share, callers", [(0.2, 6), (0.02, 24)], ids=["medium", "short"])
def test_the_largest_call_is_not_overtaken_for_ever(client, share, callers):
    with Server("--memory 128MiB --workers 1") as server:
        frames = most_frames(server, 30)
        largest = call_of(frames, 30)
        np.save("largest.npy", largest["spectrogram"])
        with flood(server, payload_of(int(share * frames), 30), callers) as others:
            eventually(lambda: others["pushback"] > callers)
            if client == "command":
                run("invert largest.npy -o out.npy --hop 128 --iterations 30 --no-stream",
                    "--timeout 30 --request-id largest --server", server.address)
            else:
                with pghi.Client(server.address, timeout=30, request_id="largest") as connected:
                    connected.invert(**largest)
        own = [call for call in server.calls() if call["request_id"] == "largest"]
        assert (own[-1]["method"], own[-1]["code"]) == ("Reconstruct", "OK")
        assert set(others) == {"OK", "pushback"}


def test_a_caller_who_has_waited_takes_the_place_of_a_later_one():
    def occupy_as(name):
        return occupy(server, metadata=[("x-request-id", name)])

    with Server("--workers 1 --max-queue 1", ENDLESS) as server:
        running = occupy_as("running")
        eventually(lambda: server.metric("pghi_running_calls") == 1)
        waiting = occupy_as("waiting")
        eventually(lambda: server.metric("pghi_queued_calls") == 1)
        assert "queue is full" in occupy_as("early").exception().details()

        def displaces_a_newcomer():
            nonlocal waiting
            waiting.cancel()
            eventually(lambda: server.metric("pghi_queued_calls") == 0)
            later = occupy_as("later")
            eventually(lambda: server.metric("pghi_queued_calls") == 1)
            early = occupy_as("early")
            eventually(lambda: later.done() or early.done())
            waiting = early if later.done() else later
            return later.done()

        eventually(displaces_a_newcomer)
        assert server.metric("pghi_queued_calls") == 1
        waiting.cancel()
        running.cancel()


def start_command(*flags):
    with open("messages", "w") as messages:
        return subprocess.Popen([PGHI, *words(*flags)], stderr=messages, env=ENVIRONMENT)


def test_a_waiting_client_says_why_once(magnitudes, caplog):
    reason = "the server is busy (too many open streams)"
    with Server("--max-streams 1") as server, ThreadPoolExecutor() as pool:
        with Stream(server, LIVE):
            command = start_command("invert m.npy -o o.npy --hop 128 --stream --quiet --timeout 60",
                                    "--server", server.address)
            client = pghi.Client(server.address, timeout=60)
            pieces = pool.submit(lambda: list(client.stream([magnitudes], hop=128)))
            eventually(lambda: caplog.messages and Path("messages").read_text(), 15)
            refusals = server.metric(REFUSALS)
            eventually(lambda: server.metric(REFUSALS) >= refusals + 3)
        assert command.wait(60) == 0 and pieces.result()
    assert caplog.record_tuples == [("pghi", 30, f"waiting for {server.address}: {reason}")]
    assert Path("messages").read_text() == f"warning: waiting for {server.address}: {reason}\n"


@pytest.mark.parametrize("client", ["command", "python"])
def test_a_paused_job_is_sent_again(client):
    np.save("long.npy", call_of(25000, 0)["spectrogram"])
    with Server("--idle-seconds 0.5") as server:
        job = (start_command("invert long.npy -o out.npy --hop 128 --server", server.address)
               if client == "command" else subprocess.Popen(
                   [sys.executable, "-c", "import numpy, pghi; numpy.save('out.npy', "
                    "pghi.invert(numpy.load('long.npy'), hop=128))"],
                   env={**ENVIRONMENT, "PGHI_SERVER": server.address,
                        "PYTHONPATH": Path(pghi.__file__).parents[1]}))
        eventually(lambda: server.metric("pghi_open_streams") == 1)
        job.send_signal(signal.SIGSTOP)
        try:
            eventually(lambda: server.metric('pghi_calls_total{code="DEADLINE_EXCEEDED"'))
        finally:
            job.send_signal(signal.SIGCONT)
        assert job.wait(60) == 0
        run("invert long.npy -o calm.npy --hop 128 --server", server.address)
    assert np.array_equal(np.load("out.npy"), np.load("calm.npy"))
