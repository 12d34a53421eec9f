"""Overload, turns, failover, balancing, endurance and cancellation, on loopback servers.

    load.py [--grpc-only] [PART...]

Half of the calls go over HTTP, except in the parts that measure our clients, which speak gRPC.
"""
import collections
import contextlib
import itertools
import os
import sys
import tempfile
import time
import timeit
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlencode

import numpy as np

import pghi
from callers import ENDLESS, health_checks, live_streams, outcome
from cluster import HOSTS, MixedJobs, NameServer, addresses, survive_failover
from flood import call_of, flood, most_frames, payload_of
from harness import (MUSIC, SERVICE, Server, eventually, free_port, inversion, recording, run,
                     stft)
from pghi._messages import filled
from pghi._requests import make_request
from pghi.v1 import service_pb2 as pb
from unread_log import server_with_unread_log
from web import WEB, LeanCaller, begin, connect, exchange, npy, post, request

SPEECH = recording(length=16000)
MAGNITUDES = abs(stft(SPEECH))
CORES = sorted(os.sched_getaffinity(0))
DOORS = "" if "--grpc-only" in sys.argv else WEB


@contextlib.contextmanager
def confined_to(cores):
    """All threads of this process, and whatever it starts meanwhile."""
    def move(chosen):
        for thread in os.listdir("/proc/self/task"):
            with contextlib.suppress(ProcessLookupError):
                os.sched_setaffinity(int(thread), chosen)

    move(cores)
    try:
        yield
    finally:
        move(CORES)


def offer(call, web, payload, per_second, seconds):
    """Sends at a fixed rate, whatever comes back. Returns the outcomes, and the time taken."""
    outcomes, start, count = [], time.monotonic(), int(per_second * seconds)
    with ThreadPoolExecutor(256) as pool:
        for index in range(count):
            time.sleep(max(0, start + index / per_second - time.monotonic()))
            if web and index % 2:
                pool.submit(web).add_done_callback(
                    lambda done: outcomes.append(repr(done.exception()) if done.exception()
                                                 else done.result()))
            else:
                call.future(payload, timeout=30).add_done_callback(
                    lambda done: outcomes.append(outcome(done)))
    eventually(lambda: len(outcomes) == count)
    return dict(collections.Counter(outcomes)), time.monotonic() - start


def peak_rate(call, web, payload, seconds=30):
    """Calls a second from three callers, who keep every worker busy and are never refused."""
    def caller(_):
        count = 0
        while time.monotonic() < start + seconds:
            assert web() == "OK" if web and count % 2 else call(payload)
            count += 1
        return count

    start = time.monotonic()
    with ThreadPoolExecutor(3) as pool:
        return sum(pool.map(caller, range(3))) / (time.monotonic() - start)


def overload_of(name, magnitudes, hop, server_cores, caller_cores):
    payload = inversion(magnitudes, hop, method={"quality": "QUALITY_BEST"}).SerializeToString()
    with confined_to(server_cores):
        server = Server("--memory 256MiB", DOORS)
    with server, confined_to(caller_cores):
        call = server.channel.unary_unary(SERVICE + "Reconstruct")
        path = f"/v1/invert?hop={hop}&quality=best&format=npy"
        web = DOORS and LeanCaller(server.web_address, path, npy(magnitudes))
        with live_streams(server, 8) as streams, health_checks(server, 1) as health:
            before = peak_rate(call, web, payload)
            outcomes, seconds = offer(call, web, payload, 10 * before, 60)
            peak = (before + peak_rate(call, web, payload)) / 2
        print(f"{name}: peak {peak:.1f} calls/s; offered {sum(outcomes.values()) / 60:.0f}/s, "
              f"served {outcomes['OK'] / seconds / peak:.0%} of the peak; calls {outcomes}; "
              f"rounds of 8 live streams {dict(streams)}; health {dict(health)}; "
              f"most memory {server.memory_mb():.0f} MB of 268")


def overload():
    music = abs(stft(recording(MUSIC, 5 * 44100), 2048, 512))
    for where, cores in (("a core each", (CORES[:1], CORES[1:2])),
                         ("two shared cores", (CORES[:2], CORES[:2]))):
        overload_of(f"1 s of speech, {where}", MAGNITUDES, 128, *cores)
        overload_of(f"5 s of music, {where}", music, 512, *cores)


def turns():
    def seconds_of_call():
        start = time.monotonic()
        run("invert", path, "-o /dev/null --format npy --hop 128 --iterations 60 --no-stream",
            "--timeout 100 --server", server.address)
        return time.monotonic() - start

    for flags in ("--memory 256MiB --workers 1", "--memory 1GiB --workers 2"):
        with Server(flags, DOORS) as server, tempfile.TemporaryDirectory() as folder:
            frames = most_frames(server, 60)
            np.save(path := Path(folder, "largest.npy"), call_of(frames, 60)["spectrogram"])
            alone = min(seconds_of_call() for _ in range(3))
            for kind, size, callers in (("short", 126, 32), ("medium", frames // 5, 8)):
                with flood(server, payload_of(size, 60), callers) as others:
                    eventually(lambda: others["OK"] > callers)
                    worst = max(seconds_of_call() for _ in range(5))
                verdict = "holds" if worst <= 10 * alone + 2 else "SHORT"
                print(f"{flags}: {frames} frames take {alone:.2f} s alone, and at worst "
                      f"{worst:.2f} s among {callers} callers of {kind} calls: {verdict}; "
                      f"their calls {dict(others)}")


def unread_log():
    payload = inversion(MAGNITUDES).SerializeToString()
    with server_with_unread_log() as (process, channel, _):
        call = channel.unary_unary(SERVICE + "Reconstruct")
        outcomes = collections.Counter()
        while outcomes.total() < 5000 and set(outcomes) <= {"OK"}:
            outcomes[outcome(call.future(payload, timeout=10))] += 1
        start = time.monotonic()
        process.terminate()
        print(f"with the log unread: {dict(outcomes)}; exit status {process.wait(60)}, "
              f"{time.monotonic() - start:.1f} s after SIGTERM")


def failover():
    right = survive_failover(1000)
    print(f"short calls behind HAProxy, one replica killed and one stopped: {right} of 1000 right")
    with tempfile.TemporaryDirectory() as folder:
        jobs = MixedJobs(Path(folder), 200, 13000)
        for send in (jobs.by_command, jobs.by_python):
            for through_proxy in (True, False):
                start = time.monotonic()
                right = jobs.survive(send, through_proxy)
                print(f"mixed jobs {send.__name__}, {'HAProxy' if through_proxy else 'a list'}, "
                      f"one replica killed and one frozen: {right} of 200 right, in "
                      f"{time.monotonic() - start:.0f} s")


def freezing():
    with Server(ENDLESS) as server, pghi.Client(server.address) as client, \
            tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor() as pool:
        np.save(path := Path(folder, "in.npy"), MAGNITUDES)
        calls = [pool.submit(client.invert, MAGNITUDES, hop=128, iterations=10**6),
                 pool.submit(run, "invert", path, "-o /dev/null --format npy --hop 128",
                             "--iterations 1000000 --server", server.address, status=1)]
        time.sleep(15)
        server.freeze()
        start = time.monotonic()
        assert isinstance(calls[0].exception(), pghi.UnavailableError)
        assert "UNAVAILABLE" in calls[1].result().stderr
        print(f"from freezing the only server to both clients' errors, after all attempts: "
              f"{time.monotonic() - start:.0f} s")


def scaling():
    music = recording(MUSIC)
    with tempfile.TemporaryDirectory() as folder, Server("--workers 1") as one, \
            Server("--workers 1") as two:
        clips = Path(folder, "clips")
        clips.mkdir()
        for index in range(200):
            np.save(clips / f"{index}.npy", abs(stft(music[1000 * index:][:88200], 1024, 256)))

        def seconds(*flags):
            start = time.monotonic()
            run("invert", clips, "-o", Path(folder, "audio"),
                "--hop 256 --sample-rate 44100 --quality best --quiet --server", *flags)
            return time.monotonic() - start

        # The lone replica also has its next call on the way, as each of the two has by default.
        rounds = [(seconds(one.address, "--jobs 2"), seconds(addresses([one, two])))
                  for _ in range(3)]
    alone, both = np.median(rounds, axis=0)
    print(f"200 clips of 2 s at best: {alone:.1f} s on one replica and {both:.1f} s on two, "
          f"{alone / both:.2f} times as fast")


def balancing():
    """Our choice among listed addresses, beside gRPC's round robin over those of one name."""
    def seconds(server):
        with pghi.Client(server, jobs=4) as client:
            start = time.monotonic()
            client.invert(clips, hop=128, quality="best")
            return time.monotonic() - start

    clips, port = [MAGNITUDES[:, index % 7:] for index in range(300)], free_port()
    with contextlib.ExitStack() as stack:
        replicas = []
        for host, core in zip(HOSTS, CORES[:2]):
            with confined_to([core]):
                replicas.append(stack.enter_context(Server(f"--listen {host}:{port} --workers 1")))
        name = stack.enter_context(NameServer(HOSTS[:2])).target(port)
        for others in (0, 4):
            with flood(replicas[0], payload_of(126, 300), others):
                rounds = [(seconds(addresses(replicas)), seconds(name)) for _ in range(3)]
            listed, named = np.median(rounds, axis=0)
            print(f"300 clips on two replicas, of which one has {others} other callers: "
                  f"{listed:.1f} s by a list, and {named:.1f} s by gRPC's round robin")


def endurance():
    with Server(DOORS) as server, pghi.Client(server.address) as client:
        def call(index):
            size = 64 + 2 * (index * 37 % 500)
            audio = SPEECH[:2000 + index * 613 % 14000]
            if DOORS and index % 2:
                route, options = [("analyze", {"mel_bands": 20}), ("invert", {}), ("stretch", {}),
                                  ("phase", {}), ("invert", {"hop": 4096})][index % 5]
                reply = post(server, route, {"audio": audio}, fft_size=size, sample_rate=16000,
                             **options)
                assert reply.status == (400 if "hop" in options else 200)
            elif index % 5 == 0:
                client.analyze(audio, fft_size=size, sample_rate=16000, mel_bands=20)
            elif index % 5 == 1:
                client.reconstruct(audio=audio, fft_size=size)
            elif index % 5 == 2:
                client.stretch(audio, sample_rate=8000, semitones=index % 7)
            elif index % 5 == 3:
                list(client.stream([MAGNITUDES[:, :40]] * 2, hop=128, lookahead=index % 4))
            else:
                try:
                    client.invert(MAGNITUDES, hop=4096)
                except pghi.InvalidArgumentError:
                    pass

        resident = []
        with ThreadPoolExecutor(4) as pool:
            for first in range(0, 10000, 1000):
                list(pool.map(call, range(first, first + 1000)))
                resident.append(round(server.memory_mb("VmRSS")))
        print(f"resident MB after each 1,000 mixed calls: {resident}")


def cancellation():
    magnitudes = abs(stft(recording(MUSIC, 60 * 44100), 2048, 512))
    delays = {}
    with Server("--max-work-seconds 100000", DOORS) as server:
        for method in ("INIT_PGHI", "INIT_PGHI_PAPER", "REFINE_FGLA", "REFINE_FLEGLA",
                       "REFINE_LBFGS", "REFINE_RTISI_LA", "REFINE_ADMM"):
            message = inversion(magnitudes, 512, method={method.split("_")[0].lower(): method,
                                                         "iterations": 1000})
            body = message.SerializeToString()
            for wait, over_http in itertools.product((0.03, 0.3, 0.9), {False, bool(DOORS)}):
                cancel = (begin(server, SERVICE + "Reconstruct", len(body), body,
                                "Content-Type: application/proto\r\n").close if over_http
                          else server.method("Reconstruct").future(message).cancel)
                eventually(lambda: server.metric("pghi_running_calls") == 1)
                time.sleep(wait)
                start = time.monotonic()
                cancel()
                eventually(lambda: server.metric("pghi_running_calls") == 0)
                delay = round(1000 * (time.monotonic() - start))
                delays[method] = max(delays.get(method, 0), delay)
    print(f"longest ms from cancelling to a free worker: {delays}")


def doors():
    """One caller's clip of 10 s, through each door in turn."""
    speech = recording(length=160_000)
    cases = {"speech, linear": (abs(stft(speech, 1024, 256)), {"hop": 256}),
             "speech, mel": (pghi.analyze(speech, preset="speecht5"), {"preset": "speecht5"}),
             "music, linear": (abs(stft(recording(MUSIC, 441_000), 2048, 512)), {"hop": 512})}
    with Server(WEB) as server, contextlib.closing(connect(server.web_address)) as kept:
        call = server.channel.unary_unary(SERVICE + "Reconstruct")
        for name, (values, options) in cases.items():
            payload = filled(pb.ReconstructRequest(), {
                **make_request("Reconstruct", options), "spectrogram": values}).SerializeToString()
            path, body = f"/v1/invert?sample_rate=16000&{urlencode(options)}", npy(values)
            ways = (lambda: call(payload), lambda: exchange(kept, path, body).report,
                    lambda: request(server, path, body).report)
            times = np.array([[timeit.timeit(way, number=1) for way in ways] for _ in range(101)])
            again, anew = np.median(times[:, 1:] / times[:, :1], axis=0)
            print(f"10 s of {name}: {1000 * np.median(times[:, 0]):.1f} ms over gRPC; from .npy to "
                  f"WAV over HTTP {again:.2f} times that, and {anew:.2f} with a new connection")


if __name__ == "__main__":
    warnings.simplefilter("ignore", pghi.PghiWarning)
    parts = {part.__name__: part for part in
             (cancellation, failover, freezing, scaling, balancing, endurance, overload, turns,
              unread_log, doors)}
    for name in [word for word in sys.argv[1:] if word != "--grpc-only"] or parts:
        parts[name]()
