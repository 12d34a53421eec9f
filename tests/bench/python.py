"""The Python package without a server: what a call costs beside the core, and the peers' times."""
import argparse
import warnings
from functools import partial

import librosa
import numpy as np
import threadpoolctl
import torchaudio

import corpus
import pghi
from corpus import mean_db, timed
from harness import error_db, recording, stft


def overhead():
    """The median of the caller's time minus the total in the core's report."""
    speech = recording(length=16000)
    cases = {"linear": {"hop": 256}, "80 mel bands": {
        "hop": 256, "fft_size": 1024, "sample_rate": 16000, "mel_bands": 80, "scale": "log"}}
    for name, options in cases.items():
        values = pghi.analyze(speech, **{"fft_size": 1024, **options})
        rows = []
        for _ in range(500):
            result, seconds = timed(lambda: pghi.reconstruct(values, threads=1, **options))
            core = result.report["seconds"]["total"]
            rows.append((core, seconds - core))
        core, rest = 1000 * np.median(rows, axis=0)
        print(f"1 s of speech, {name}: {core:.2f} ms in the core, and {rest:.3f} ms more")


def compare(title, calls, analyse, power, clips, rate):
    """Each call is warmed up first, and they take three turns on each clip. The median counts."""
    inputs = [analyse(clip) for clip in clips]
    for call in calls.values():
        call(inputs[0])
    errors, seconds = [], []
    for values in inputs:
        turns = [[timed(partial(call, values)) for call in calls.values()] for _ in range(3)]
        errors.append([error_db(values ** (1 / power), analyse(audio) ** (1 / power))
                       for audio, _ in turns[0]])
        seconds.append(np.median([[taken for _, taken in turn] for turn in turns], axis=0))
    times = 1000 * np.sum(seconds, axis=0) / (sum(map(len, clips)) / rate)
    for name, column, time in zip(calls, np.transpose(errors), times):
        print(f"{title:22}{name:20}{mean_db(column):6.1f} dB{time:8.2f} ms/s"
              f"{times[0] / time:6.1f} times as fast", flush=True)


def beside_peers(kind, folder):
    rate, size = corpus.KINDS[kind]
    clips = corpus.clips(kind, folder)
    bank = librosa.filters.mel(sr=rate, n_fft=size, n_mels=80)

    def linear(audio):
        return abs(stft(audio, size, size // 4)).astype("f4")

    jobs = [(librosa.griffinlim, linear, 1, {"hop_length": size // 4, "rng": 0}, 6),
            (librosa.feature.inverse.mel_to_audio, lambda audio: bank @ linear(audio) ** 2, 2,
             {"sr": rate, "n_fft": size}, 8)]
    for theirs, analyse, power, options, few in jobs:
        ours = partial(getattr(pghi, theirs.__name__), threads=1, **options)
        calls = {f"librosa {librosa.__version__}": partial(theirs, **options), "pghi": ours,
                 **{f"pghi, n_iter={count}": partial(ours, n_iter=count) for count in (few, 0)}}
        compare(f"{kind}, {theirs.__name__}", calls, analyse, power, clips, rate)
    calls = {f"torchaudio {torchaudio.__version__}": partial(corpus.torch_griffinlim, size=size),
             "pghi.invert": partial(pghi.invert, convention="torch", hop=size // 4, threads=1)}
    compare(f"{kind}, torch", calls, partial(corpus.torch_magnitudes, size=size), 1, clips, rate)


def at_half_hop(kind, folder):
    """By how much the default's error is below that of librosa's Griffin-Lim, on each clip."""
    for size in (400, 1024):
        leads = []
        for clip in corpus.clips(kind, folder):
            target = abs(stft(clip, size, size // 2))
            ours, theirs = (error_db(target, abs(stft(audio, size, size // 2))) for audio in (
                pghi.invert(target, hop=size // 2),
                librosa.griffinlim(target, hop_length=size // 2, rng=0)))
            leads.append(theirs - ours)
        print(f"{kind} at {size}/{size // 2}: pghi.invert leads librosa by {min(leads):.1f} to "
              f"{max(leads):.1f} dB, and {np.median(leads):.1f} in the median")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    corpus.add_argument(parser)
    recordings = parser.parse_args().corpus
    warnings.simplefilter("ignore")
    overhead()
    with threadpoolctl.threadpool_limits(1):
        for each in corpus.KINDS:
            beside_peers(each, recordings)
            at_half_hop(each, recordings)
