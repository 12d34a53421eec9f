"""Replicas that die, freeze or move, and one batch on several of them."""
import contextlib
import itertools
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py
import numpy as np
import pytest
import soundfile

import pghi
from callers import ENDLESS, SPEECH, occupy
from cluster import HOSTS, MixedJobs, NameServer, addresses, finished
from harness import (Server, command, eventually, flags_of, free_port, open_files, recording,
                     refusal, report, run, speech_as_wav)

# With these, a spectrogram of a few thousand frames is a stream of many chunks.
SMALL = "--max-message 1MiB"


@pytest.fixture(scope="module")
def jobs(tmp_path_factory):
    return MixedJobs(tmp_path_factory.mktemp("jobs"), 24, 2500, SMALL)


@pytest.fixture(scope="module")
def pair():
    with Server("--workers 1") as one, Server("--workers 1") as two:
        yield one, two


@contextlib.contextmanager
def both_work(pair):
    before = [len(finished(replica)) for replica in pair]
    yield addresses(pair)
    assert all(len(finished(replica)) > count for replica, count in zip(pair, before))


@pytest.mark.parametrize("client", ["by_command", "by_python"])
def test_jobs_survive_a_killed_and_a_frozen_replica(jobs, client):
    assert jobs.survive(getattr(jobs, client), through_proxy=False) == 24


@pytest.mark.parametrize("second, same", [(SMALL, True), ("--max-message 8MiB", False)])
def test_a_file_that_is_half_down_a_pipe_goes_on_where_it_was(second, same):
    """A replica with other limits has other tiles, and so other samples."""
    np.save("long.npy", np.tile(SPEECH, 24))
    invert = "invert long.npy -o - --hop 128 --sample-rate 16000 --iterations 1 --server"
    with Server(SMALL) as first, contextlib.ExitStack() as stack:
        expected = run(invert, first.address).stdout
        spare = f"127.0.0.1:{free_port()}"
        process = stack.enter_context(command(invert, f"{first.address},{spare}"))
        head = os.read(process.stdout.fileno(), 1000)
        first.freeze()
        stack.enter_context(Server(second, "--listen", spare))
        first.process.kill()
        rest, errors = process.communicate(timeout=60)
    assert expected.startswith(head + rest)
    assert (head + rest == expected, process.returncode) == (same, 0 if same else 1), errors
    assert same or b"other samples" in errors


@pytest.mark.parametrize("sent", [0, 8000])
def test_the_timeout_ends_a_live_stream_whose_input_is_quiet(where, sent):
    with command("roundtrip - -o out.wav --lookahead 2 --timeout 0.3", where) as process:
        process.stdin.write(speech_as_wav()[:sent])
        process.stdin.flush()
        assert process.wait(60) == 1
        errors = process.stderr.read().decode()
    assert "--timeout" in errors or "DEADLINE_EXCEEDED" in errors
    assert not list(Path().iterdir())


def test_a_dead_server_ends_a_live_stream_whose_input_has_not_begun():
    nobody = f"127.0.0.1:{free_port()}"
    with command("roundtrip - -o out.wav --lookahead 2 --server", nobody) as process:
        assert process.wait(60) == 1
        assert b"the connection was refused" in process.stderr.read()


def test_a_frozen_server_ends_a_call_that_has_long_sent_nothing(magnitudes):
    """gRPC by itself would stop after two pings. They are counted as the server gets them."""
    trace = {"GRPC_TRACE": "http", "GRPC_VERBOSITY": "DEBUG"}
    with Server(ENDLESS, "--log-level debug", env=trace) as server, ThreadPoolExecutor() as pool, \
            pghi.Client(server.address, attempts=1) as client:
        call = pool.submit(client.invert, magnitudes, hop=128, iterations=10**6)
        eventually(lambda: server.metric("pghi_running_calls") == 1)
        pings = server.log().count("PING_RESPONSE")
        eventually(lambda: server.log().count("PING_RESPONSE") >= pings + 4)
        server.freeze()
        with pytest.raises(pghi.UnavailableError, match="does not answer"):
            call.result(60)


@pytest.mark.parametrize("by_name", [False, True], ids=["list", "name"])
def test_a_frozen_address_is_dropped(by_name):
    port = free_port()
    with contextlib.ExitStack() as stack:
        replicas = [stack.enter_context(Server(f"--listen {host}:{port}")) for host in HOSTS]
        names = stack.enter_context(NameServer(HOSTS))
        server = names.target(port) if by_name else addresses(replicas)
        client = stack.enter_context(pghi.Client(server, timeout=2))
        eventually(lambda: client.invert(SPEECH, hop=128).size and all(map(finished, replicas)))
        replicas[0].freeze()
        failures = 0
        for _ in range(30):
            try:
                client.invert(SPEECH, hop=128, iterations=0)
            except (pghi.DeadlineError, pghi.UnavailableError):
                failures += 1
        assert failures <= 3
        run("info --timeout 2 --server", server)


@pytest.mark.parametrize("client", ["command", "python"])
def test_no_call_is_lost_when_the_addresses_of_a_name_are_replaced(client):
    port, values = free_port(), [SPEECH[:, index:] for index in range(20)]
    options = {"hop": 128, "iterations": 100}
    values[10] = np.tile(SPEECH, 24)  # Only this one is a long call.
    Path("in").mkdir()
    for index, value in enumerate(values):
        np.save(f"in/{index:02}.npy", value)
    with Server(f"--listen {HOSTS[0]}:{port} --workers 1", ENDLESS) as old, \
            Server(f"--listen {HOSTS[1]}:{port}") as new, \
            NameServer(HOSTS[:1]) as names, ThreadPoolExecutor() as pool, \
            pghi.Client(names.target(port)) as connected:
        # The long call waits behind this one, so it is sure to be there when the replica dies.
        running = occupy(old)
        eventually(lambda: old.metric("pghi_running_calls") == 1)
        work = (pool.submit(connected.invert, values, **options) if client == "python"
                else pool.submit(run, "invert in -o out --format npy", flags_of(options),
                                 "--server", names.target(port)))
        eventually(lambda: old.metric("pghi_queued_calls") == 1)
        assert len(finished(old)) == 10
        names.hosts = HOSTS[1:2]
        old.process.kill()
        results = work.result()
        assert running.exception() and len(finished(new)) == 10
    for index, value in enumerate(values):
        result = results[index] if client == "python" else np.load(f"out/{index:02}.npy")
        assert np.array_equal(result, pghi.invert(value, **options))


def batch_of(*leading):
    items = np.prod(leading)
    gains = np.geomspace(1, 0.01, items, dtype="f")
    return np.stack([gain * np.roll(SPEECH, 7 * index, -1) for index, gain in enumerate(gains)]
                    ).reshape(*leading, *SPEECH.shape)


def assert_same_report(spread, whole):
    for name in ("spectral_convergence_db", "inconsistency_db", "energies"):
        assert spread.pop(name) == pytest.approx(whole.pop(name), rel=1e-5)
    assert spread.pop("seconds").keys() == whole.pop("seconds").keys()
    assert spread == whole


@pytest.mark.parametrize("values, options", [
    (lambda: batch_of(3, 6), {}),
    (lambda: np.asfortranarray(batch_of(3, 3, 2)), {"channels": "linked"}),
    (lambda: np.moveaxis(batch_of(9, 2), 1, -1), {"layout": "bins-frames-channels"})],
    ids=["plain", "linked", "channels last"])
def test_a_batch_on_two_replicas_is_the_batch_on_one(pair, values, options):
    np.save("batch.npy", values := values())
    options = {"hop": 128, "iterations": 1, **options}
    with both_work(pair) as server, pghi.Client(server) as client:
        spread = client.reconstruct(values, outputs=["audio", "phase"], **options)
    whole = pghi.reconstruct(values, outputs=["audio", "phase"], **options)
    assert np.array_equal(spread.audio, whole.audio) and np.array_equal(spread.phase, whole.phase)
    assert_same_report(spread.report, whole.report)
    flags = flags_of(options)
    for name, expected in (("invert", whole.audio), ("phase", whole.phase)):
        alone = report(name, "batch.npy -o out.npy", flags)
        with both_work(pair) as server:
            assert_same_report(report(name, "batch.npy -o out.npy --server", server, flags), alone)
        assert np.array_equal(np.load("out.npy"), expected)


def test_recordings_that_are_apart_in_a_batch_stay_apart_in_its_parts(pair):
    np.save("audio.npy", audio := recording(length=12 * 48000).reshape(12, -1))
    expected = pghi.stretch(audio, sample_rate=16000, rate=2)
    with both_work(pair) as server, pghi.Client(server) as client:
        assert np.array_equal(client.stretch(audio, sample_rate=16000, rate=2), expected)
    with both_work(pair) as server:
        run("stretch audio.npy -o out.wav --sample-rate 16000 --rate 2 --channels independent",
            "--server", server)
    assert np.array_equal(soundfile.read("out.wav", dtype="f4")[0].T, expected)


def test_errors_and_warnings_name_their_place_in_the_whole_batch(pair):
    values = batch_of(20)
    with pghi.Client(addresses(pair)) as client:
        # This is slight beside the loudest item, and not beside its own part.
        values[19, 5, 5] = -0.003 * values.max()
        with pytest.warns(pghi.PghiWarning, match="clamped"):
            assert np.array_equal(client.invert(values, hop=128), pghi.invert(values, hop=128))
        values[19, 5, 5] = np.nan
        np.save("batch.npy", values)
        with pytest.raises(pghi.InvalidArgumentError, match="channel 19"):
            client.invert(values, hop=128)
        assert "channel 19" in refusal("invert batch.npy -o out.npy --hop 128 --server",
                                       addresses(pair))
        values[10:] = np.random.default_rng(1).random(values[10:].shape) ** 8
        np.save("batch.npy", values)
        with pytest.warns(pghi.PghiWarning) as caught:
            client.invert(values, iterations=0)
    for texts in ([str(warning.message) for warning in caught],
                  report("invert batch.npy -o out.npy --iterations 0 --server",
                         addresses(pair))["warnings"]):
        assert texts[0].endswith("as is usual for librosa") and caught[0].filename == __file__
        [poor] = [text for text in texts if text.startswith("poor result")]
        assert poor.endswith("from channel 10 to 14, and likewise in 1 more)")


def test_a_folder_is_spread_and_a_second_run_does_only_what_is_missing(pair):
    Path("in").mkdir()
    for index in range(12):
        with h5py.File(f"in/{index:02}.h5", "w") as file:
            file["values"] = SPEECH[:, index:]
    Path("in/05.h5").write_text("no array")
    invert = "invert in --hop 128 --sample-rate 16000 --format npy -o"
    alone = report(invert, "alone", status=2)
    with both_work(pair) as server:
        spread = report(invert, "out --server", server, status=2)
    report(invert, "here --jobs 3", status=2)
    assert [file["input"] for file in spread["files"]] == [file["input"] for file in alone["files"]]
    assert spread["failed"] == 1 and spread["files"][5] == alone["files"][5]
    for path, folder in itertools.product(Path("alone").iterdir(), ("out", "here")):
        assert Path(folder, path.name).read_bytes() == path.read_bytes()

    Path("in/05.h5").write_bytes(Path("in/04.h5").read_bytes())
    Path("out/07.npy").unlink()
    Path("out/08.npy").write_bytes(b"")
    before = sum(len(finished(replica)) for replica in pair)
    again = report(invert, "out --skip-existing --server", server)
    assert [file["output"] for file in again["files"] if not file.get("skipped")] == [
        "out/05.npy", "out/07.npy", "out/08.npy"]
    assert (again["skipped"], again["failed"]) == (9, 0)
    assert sum(len(finished(replica)) for replica in pair) == before + 3
    assert "0 of 12 files done, 12 skipped" in run(invert, "out --skip-existing").stderr


def test_an_interrupt_leaves_no_file_of_any_job():
    Path("in").mkdir()
    for index in range(8):
        np.save(f"in/{index}.npy", SPEECH)
    with command("invert in -o out --format npy --hop 128 --iterations 1000000 -j 8") as process:
        eventually(lambda: len(open_files(process, "out")) == 8)
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == -signal.SIGTERM
    assert not list(Path("out").iterdir())


def test_a_bad_item_of_a_list_stops_the_others():
    items = [SPEECH[:, :2] * np.nan, SPEECH, SPEECH[:, 1:]]
    # With fewer workers, the bad item could wait for ever behind the two endless ones.
    with Server(ENDLESS, "--workers 3") as server, pghi.Client(server.address, jobs=3) as client:
        with pytest.raises(pghi.InvalidArgumentError, match="item 0 of the list"):
            client.invert(items, hop=128, iterations=10**6)
        eventually(lambda: server.metric("pghi_budget_used_bytes") == 0)
    with pytest.raises(pghi.InvalidArgumentError, match="jobs: 0 is out of range"):
        pghi.Client(jobs=0)
