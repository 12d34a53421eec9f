"""Whole remote calls from Python: against torchaudio, by thread count, and their memory."""
import argparse
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import corpus
import pghi
from corpus import mean_db, timed, torch_magnitudes
from harness import MUSIC, SERVICE, Server, error_db, inversion, recording


def invert(client, magnitudes):
    return client.reconstruct(magnitudes, convention="torch", hop=(len(magnitudes) - 1) // 2)


def against_torchaudio(client, folder):
    for kind, (_, size) in corpus.KINDS.items():
        rows = []
        for clip in corpus.clips(kind, folder):
            target = torch_magnitudes(clip, size)
            theirs, their_seconds = timed(lambda: corpus.torch_griffinlim(target, size))
            ours, our_seconds = timed(lambda: invert(client, target).audio)
            errors = [error_db(target, torch_magnitudes(audio, size)) for audio in (ours, theirs)]
            rows.append([*errors, our_seconds, their_seconds])
        ours, theirs, our_seconds, their_seconds = np.array(rows).T
        print(f"{kind}: pghi {mean_db(ours):.1f} dB, torchaudio {mean_db(theirs):.1f} dB, "
              f"{their_seconds.sum() / our_seconds.sum():.1f} times as fast")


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


def scaling():
    long, short = music(60), inversion(music(2), 512).SerializeToString()
    with Server("--workers 1") as one, Server("--workers 2") as two:
        def one_long(server):
            with pghi.Client(server.address) as client:
                result, whole = timed(lambda: invert(client, long))
            return whole, result.report["seconds"]["total"]

        def many_short(server):
            call = server.channel.unary_unary(SERVICE + "Reconstruct")
            with ThreadPoolExecutor(4) as pool:
                return timed(lambda: list(pool.map(call, [short] * 100)))[1]

        whole, core = np.median([np.divide(one_long(one), one_long(two)) for _ in range(9)], axis=0)
        print(f"one long call on two threads: {whole:.2f} times as fast; in the core {core:.2f}")
        ratio = np.median([many_short(one) / many_short(two) for _ in range(5)])
        print(f"many short calls on two workers: {ratio:.2f} times as many")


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
    parser = argparse.ArgumentParser(description=__doc__)
    corpus.add_argument(parser)
    with Server("--threads 1") as server, pghi.Client(server.address) as client:
        overhead(client)
        against_torchaudio(client, parser.parse_args().corpus)
    scaling()
    memory()
