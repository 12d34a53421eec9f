"""Whole remote calls from Python: their overhead, their speed by thread count, and their memory."""
import os
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import pghi
from corpus import timed, torch_magnitudes
from harness import MUSIC, SERVICE, Server, inversion, recording


def invert(client, magnitudes):
    return client.reconstruct(magnitudes, convention="torch", hop=(len(magnitudes) - 1) // 2)


def music(seconds):
    return torch_magnitudes(recording(MUSIC, seconds * 44100), 2048)


def overhead(client):
    magnitudes, rows = music(10), []
    for _ in range(21):
        result, whole = timed(lambda: invert(client, magnitudes))
        seconds = result.report["seconds"]
        stages = seconds["init"] + seconds["refine"] + seconds["synthesis"]
        rows.append([1000 * whole, 1 - seconds["total"] / whole, 1 - stages / whole])
    whole, outside, rest = np.median(rows, axis=0)
    print(f"10 s of music: {whole:.0f} ms; outside the core {outside:.1%}; with the core's own "
          f"conversion and error measure {rest:.1%}")


def long_call(one, two):
    magnitudes = music(60)

    def seconds(server):
        with pghi.Client(server.address) as client:
            result, whole = timed(lambda: invert(client, magnitudes))
        return whole, result.report["seconds"]["total"]

    whole, core = np.median([np.divide(seconds(one), seconds(two)) for _ in range(9)], axis=0)
    print(f"one long call on two threads: {whole:.2f} times as fast; in the core {core:.2f}")


def many_calls(server, request):
    """Milliseconds for each call: on the clock, of the server's processor time, and of ours."""
    def clocks():
        ticks = Path(f"/proc/{server.process.pid}/stat").read_text().split()[13:15]
        return np.array([time.perf_counter(), sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK"),
                         time.process_time()])

    call, before = server.channel.unary_unary(SERVICE + "Reconstruct"), clocks()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(call, [request] * 100))
    return 10 * (clocks() - before)


def short_calls(one, two):
    bands = {"fft_size": 2048, "sample_rate": 44100, "mel_bands": 80}
    mel = inversion(pghi.analyze(recording(MUSIC, 2 * 44100), **bands), 512,
                    values={"mel_bands": 80, "scale": "SCALE_MAGNITUDE"})
    mel.transform.fft_size, mel.transform.sample_rate = 2048, 44100
    for name, message in {"linear": inversion(music(2), 512), "mel": mel}.items():
        request = message.SerializeToString()
        turns = np.array([[many_calls(server, request) for server in (one, two)] for _ in range(9)])
        (_, alone, _), (_, shared, caller) = np.median(turns, axis=0)
        print(f"many short {name} calls on two workers: "
              f"{np.median(turns[:, 0, 0] / turns[:, 1, 0]):.2f} times as many; each takes "
              f"{shared:.1f} ms of the server's processor time, against {alone:.1f} with one "
              f"worker, and {caller:.1f} ms of the caller's")


def memory():
    for seconds in (10, 60):
        magnitudes = music(seconds)
        with Server() as server, pghi.Client(server.address) as client:
            idle = server.memory_mb()
            invert(client, magnitudes)
            size, peak = magnitudes.nbytes / 1e6, server.memory_mb()
            print(f"memory for {size:.1f} MB of input: peak {peak:.0f} MB, "
                  f"{peak / size:.1f} times; above the idle {idle:.0f} MB, "
                  f"{(peak - idle) / size:.1f} times")


if __name__ == "__main__":
    with Server("--threads 1") as server, pghi.Client(server.address) as client:
        overhead(client)
    with Server("--workers 1") as one_worker, Server("--workers 2") as two_workers:
        long_call(one_worker, two_workers)
        short_calls(one_worker, two_workers)
    memory()
