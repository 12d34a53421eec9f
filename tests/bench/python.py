"""The Python package without a server: what a call costs beside the core, and librosa's time."""
import argparse
import importlib.util
import sys
import warnings
from functools import partial

import numpy as np
import threadpoolctl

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


def beside_librosa(kind, folder):
    """Each call is warmed up first, and they take turns on each clip."""
    import librosa
    rate, size = corpus.KINDS[kind]
    bank = librosa.filters.mel(sr=rate, n_fft=size, n_mels=80)

    def linear(audio):
        return abs(stft(audio, size, size // 4))

    jobs = [(librosa.griffinlim, linear, 1, {}),
            (librosa.feature.inverse.mel_to_audio, lambda audio: bank @ linear(audio) ** 2, 2,
             {"sr": rate, "n_fft": size})]
    for theirs, analyse, power, options in jobs:
        calls = {f"librosa {librosa.__version__}": partial(theirs, **options)}
        ours = partial(getattr(pghi, theirs.__name__), threads=1, **options)
        calls.update({f"pghi, n_iter={count}": partial(ours, n_iter=count) for count in (32, 8, 0)})
        inputs = [analyse(clip) for clip in corpus.clips(kind, folder)]
        for call in calls.values():
            call(inputs[0])
        columns = list(zip(*([timed(partial(call, values)) for call in calls.values()]
                             for values in inputs)))
        totals = [sum(seconds for _, seconds in column) for column in columns]
        for name, column, total in zip(calls, columns, totals):
            error = mean_db([error_db(values ** (1 / power), analyse(audio) ** (1 / power))
                             for values, (audio, _) in zip(inputs, column)])
            print(f"{kind:8}{theirs.__name__:14}{name:17}{error:6.1f} dB{total:8.3f} s"
                  f"{totals[0] / total:6.1f} times as fast")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    corpus.add_argument(parser)
    parser.add_argument("--librosa", help="a folder with that package, if it is not installed")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    overhead()
    sys.path += [arguments.librosa] if arguments.librosa else []
    if not importlib.util.find_spec("librosa"):
        sys.exit("There is no librosa to measure beside; name its folder with --librosa.")
    with threadpoolctl.threadpool_limits(1):
        for each in corpus.KINDS:
            beside_librosa(each, arguments.corpus)
