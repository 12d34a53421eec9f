"""How long identify takes, and how many random recipes it finds.

Arguments: the first seed and the number of recipes, by default 0 and 200.
"""
import collections
import functools
import signal
import sys
import time
import warnings

import numpy as np
import scipy.signal

import models
import pghi
import recipes

KINDS = {
    "named mel bands": lambda rate, size: models.slaney(rate, size, 80, 40, 0.45 * rate),
    "measured bands": lambda rate, size: models.slaney(1.3 * rate, size, 80) ** 2,
    "bins": lambda rate, size: None}


def code(rate, size, window, bank, cepstral=False):
    def features(audio):
        frames = models.frames_of(np.pad(audio, size // 2), len(window), rate // 100)
        power = abs(np.fft.rfft(frames * window, size)).T ** 2
        values = models.log(power if bank is None else bank @ power, 1e-10)
        return models.cepstrum(values, 20) if cepstral else values
    return features


def seconds(features, rate):
    """On one core, and without the time of the caller's own code."""
    probe = []
    pghi.identify(lambda audio: probe.append(audio) or features(audio), sample_rate=rate)
    call = functools.partial(pghi.identify, features(probe[0]), audio=probe[0], sample_rate=rate)
    # Python's handlers run just when Ctrl-C would be noticed.
    checks = [time.process_time()]
    signal.signal(signal.SIGALRM, lambda *_: checks.append(time.process_time()))
    signal.setitimer(signal.ITIMER_REAL, 0.002, 0.002)
    error = call()["error_db"]
    signal.setitimer(signal.ITIMER_REAL, 0)
    checks.append(time.process_time())
    return (f"{checks[-1] - checks[0]:5.1f} s, to {error:6.1f} dB; "
            f"Ctrl-C waits up to {1000 * max(np.diff(checks)):.0f} ms")


def times():
    for rate, size in ((16000, 512), (48000, 2048)):
        for name in ("hann", ("kaiser", 8)):
            window = scipy.signal.get_window(name, rate // 40)
            cases = {kind: code(rate, size, window, bank(rate, size))
                     for kind, bank in KINDS.items()}
            cases["MFCC"] = code(rate, size, window, KINDS["named mel bands"](rate, size), True)
            for kind, features in cases.items():
                label = f"{rate} Hz, {'named' if name == 'hann' else 'measured'} window, {kind}"
                print(f"{label:48}{seconds(features, rate)}", flush=True)


def random_recipes(first=0, count=200):
    """Fails if one is wrong without a warning, or if fewer than 95% are found."""
    verdicts, taken = collections.Counter(), collections.defaultdict(list)
    for seed in range(first, first + count):
        case, start = recipes.random_case(seed), time.process_time()
        verdict, why = recipes.try_case(case)
        taken[case.rate].append(time.process_time() - start)
        verdicts[verdict] += 1
        if verdict != "found":
            print(f"Seed {seed} is {verdict}: {case.about.split(', {')[0]}: {why:.150}", flush=True)
    for rate, each in sorted(taken.items()):
        print(f"{rate} Hz: {len(each)} recipes take {np.median(each):.1f} s in the median and "
              f"{max(each):.1f} s at most, with their own code and ten inversions")
    print(dict(verdicts))
    return verdicts["wrong"] == 0 and verdicts["found"] >= 0.95 * count


if __name__ == "__main__":
    warnings.simplefilter("ignore", pghi.PghiWarning)
    times()
    sys.exit(0 if random_recipes(*map(int, sys.argv[1:])) else 1)
