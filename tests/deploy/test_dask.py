"""The Dask example on a real cluster on loopback."""
import contextlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import soundfile

import pghi
from harness import ROOT, eventually, free_port, listens, recording, stft
from tools import daemon, tool

EXAMPLE = ("python", ROOT / "examples/dask/invert_folder.py",
           "in out --hop 128 --sample-rate 16000")


def make_inputs(count):
    Path("in").mkdir()
    for index in range(count):
        np.save(f"in/{index}.npy", abs(stft(recording()[100 * index:])))


def assert_inverted(count, **options):
    assert sorted(path.name for path in Path("out").iterdir()) == sorted(
        f"{index}.wav" for index in range(count))
    for index in range(count):
        assert np.array_equal(soundfile.read(f"out/{index}.wav", dtype="float32")[0],
                              pghi.invert(np.load(f"in/{index}.npy"), hop=128, **options))


@pytest.mark.parametrize("through_server", [False, True])
def test_every_file_is_right_although_a_worker_is_killed(server, through_server):
    make_inputs(40)
    port = free_port()
    address, before = f"tcp://127.0.0.1:{port}", len(server.calls())
    local = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
    with contextlib.ExitStack() as stack:
        stack.enter_context(daemon(f"dask scheduler --port {port}", local,
                                   ready=lambda: listens(f"127.0.0.1:{port}")))
        worker = (f"dask worker {address} --no-nanny --nthreads 2 --local-directory .", local)
        doomed = stack.enter_context(daemon(*worker))
        printed = stack.enter_context(ThreadPoolExecutor()).submit(
            tool, *EXAMPLE, "--quality best --scheduler", address,
            f"--server {server.address}" if through_server else "")
        # It is the only worker until then, so it has jobs in hand when it dies.
        eventually(lambda: printed.done() or len(list(Path("out").glob("*.wav"))) >= 4, 120)
        doomed.kill()
        assert len(list(Path("out").glob("*.wav"))) < 40
        stack.enter_context(daemon(*worker))
        assert "40 inverted, 0 failed" in printed.result()
    assert_inverted(40, quality="best")
    assert (len(server.calls()) - before >= 40) == through_server


def test_on_its_own_cluster_a_bad_file_stops_no_other_and_a_second_run_goes_on():
    make_inputs(4)
    good = Path("in/2.npy").read_bytes()
    np.save("in/2.npy", np.full((257, 9), np.nan))
    printed = tool(*EXAMPLE, status=1)
    assert "in/2.npy: spectrogram" in printed and "3 inverted, 1 failed" in printed
    Path("in/2.npy").write_bytes(good)
    assert "1 inverted, 0 failed, 3 there already" in tool(*EXAMPLE)
    assert_inverted(4)
