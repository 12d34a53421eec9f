"""Overload, endurance, cancellation and failover, against servers on loopback."""
import collections
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import pghi
from cluster import survive_failover
from harness import MUSIC, SERVICE, Server, eventually, inversion, recording, stft

SPEECH = recording(length=16000)
MAGNITUDES = abs(stft(SPEECH))


def offer(call, payload, per_second, seconds):
    """Sends at a fixed rate, whatever comes back. Returns the statuses of the calls that ended."""
    statuses, start = collections.Counter(), time.monotonic()
    for index in range(int(per_second * seconds)):
        time.sleep(max(0, start + index / per_second - time.monotonic()))
        call.future(payload, timeout=30).add_done_callback(
            lambda done: statuses.update([done.code().name]))
    return dict(statuses), time.monotonic() - start


def overload(name, magnitudes, hop, memory_mib):
    payload = inversion(magnitudes, hop, method={"quality": "QUALITY_BEST"}).SerializeToString()
    with Server(f"--memory {memory_mib}MiB") as server, ThreadPoolExecutor(3) as pool:
        call = server.channel.unary_unary(SERVICE + "Reconstruct")

        def capacity():
            start, count = time.monotonic(), 0
            while time.monotonic() < start + 8:
                count += len(list(pool.map(call, [payload] * 24)))
            return count / (time.monotonic() - start)

        before = capacity()
        statuses, seconds = offer(call, payload, 10 * before, 60)
        eventually(lambda: server.metric("pghi_budget_used_bytes") == 0)
        peak = (before + capacity()) / 2
        print(f"{name}: capacity {peak:.1f} calls/s; "
              f"offered {sum(statuses.values()) / seconds:.0f}/s, "
              f"served {statuses['OK'] / seconds / peak:.0%} of it; {statuses}; "
              f"peak {server.memory_mb():.0f} MB of {memory_mib * 1.048576:.0f}")


def endurance():
    with Server() as server, pghi.Client(server.address) as client:
        def call(index):
            size = 64 + 2 * (index * 37 % 500)
            audio = SPEECH[:2000 + index * 613 % 14000]
            if index % 5 == 0:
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
    with Server("--max-work-seconds 100000") as server:
        for method in ("INIT_PGHI", "INIT_PGHI_PAPER", "REFINE_FGLA", "REFINE_FLEGLA",
                       "REFINE_LBFGS", "REFINE_RTISI_LA", "REFINE_ADMM"):
            request = inversion(magnitudes, 512, method={method.split("_")[0].lower(): method,
                                                         "iterations": 1000})
            for wait in (0.03, 0.3, 0.9):
                call = server.method("Reconstruct").future(request)
                eventually(lambda: server.metric("pghi_running_calls") == 1)
                time.sleep(wait)
                start = time.monotonic()
                call.cancel()
                eventually(lambda: server.metric("pghi_running_calls") == 0)
                delay = round(1000 * (time.monotonic() - start))
                delays[method] = max(delays.get(method, 0), delay)
    print(f"longest ms from cancelling to a free worker: {delays}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", pghi.PghiWarning)
    cancellation()
    right = survive_failover(1000)
    print(f"behind HAProxy, one replica killed and one stopped: {right} of 1000 right")
    endurance()
    overload("1 s of speech", MAGNITUDES, 128, 256)
    overload("5 s of music", abs(stft(recording(MUSIC, 5 * 44100), 2048, 512)), 512, 256)
