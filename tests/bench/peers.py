"""Error against time beside torchaudio, librosa and, if its folder is given, libphaseret."""
import argparse
import ctypes
import tempfile
from pathlib import Path

import librosa
import matplotlib.pyplot as plt
import numpy as np
import threadpoolctl

import corpus
from corpus import mean_db, timed
from harness import error_db, report

OURS = {"rtpghi": "--init rtpghi", "fast": "--quality fast", "balanced": "",
        "32 iterations": "--iterations 32", "best": "--quality best"}


class Circle:
    """The paper's circular transform, with a Hann window at a quarter of its length."""

    def __init__(self, size, length):
        self.size, self.hop, self.length = size, size // 4, length
        hann = np.hanning(size + 1)[:-1]
        self.window = np.fft.ifftshift(hann / np.linalg.norm(hann)).astype("f4")
        offsets = np.fft.ifftshift(np.arange(size) - size // 2)
        self.samples = np.add.outer(np.arange(0, length, self.hop), offsets) % length

    def analyze(self, audio):
        return abs(np.fft.rfft(audio[self.samples] * self.window)).astype("f4")

    def synthesize(self, coefficients):
        audio = np.zeros(self.length)
        np.add.at(audio, self.samples, np.fft.irfft(coefficients) * self.window * self.hop)
        return audio


def run_pghi(clip, size, flags):
    """In a fresh process, so its time includes first touching all memory."""
    circle = Circle(size, len(clip))
    target = circle.analyze(clip)
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "in.npy"), Path(folder, "out.npy")
        np.save(source, target.T)
        words = ("invert", source, "-o", result,
                 f"--convention ltfat --threads 1 --hop {circle.hop}")
        # A virtual machine may first have to fetch from its host the memory that lay unused.
        report(*words)
        seconds = report(*words, flags)["seconds"]
        audio = np.load(result)
    return error_db(target, circle.analyze(audio)), seconds["init"] + seconds["refine"]


def run_torchaudio(clip, size, iterations):
    target = corpus.torch_magnitudes(clip, size)
    audio, seconds = timed(lambda: corpus.torch_griffinlim(target, size, iterations))
    return error_db(target, corpus.torch_magnitudes(audio, size)), seconds


def run_librosa(clip, size, iterations):
    target = abs(librosa.stft(clip, n_fft=size))
    librosa.griffinlim(target[:, :8], n_iter=1)  # Numba compiles in the first call.
    audio, seconds = timed(lambda: librosa.griffinlim(target, n_iter=iterations, rng=0))
    return error_db(target, abs(librosa.stft(audio, n_fft=size))), seconds


def run_phaseret(library, clip, size, iterations):
    """One pass of its PGHI, then its fast Griffin-Lim."""
    circle = Circle(size, len(clip))
    target = circle.analyze(clip)
    result = np.zeros(target.shape, "c8")
    plan, lattice, real = ctypes.c_void_p(), (len(clip), 1, circle.hop, size), ctypes.c_double

    def call(name, *arguments):
        status, seconds = timed(lambda: getattr(library, f"phaseret_{name}_s")(*arguments))
        assert status == 0, name
        return seconds

    seconds = call("pghi_init", *lattice, real(1e-10), real(np.nan),
                   real(0.25645 * size**2), ctypes.byref(plan))
    seconds += call("pghi_execute", plan, target.ctypes, result.ctypes)
    seconds += call("pghi_done", ctypes.byref(plan))
    if iterations:  # Its Griffin-Lim counts phase from time zero; a hop turns bin k by k quarters.
        turn = (-1j) ** (np.outer(*map(np.arange, target.shape)) % 4)
        start = (result * turn).astype("c8")
        seconds += call("gla", start.ctypes, None, circle.window.ctypes, len(clip), size,
                        *lattice[1:], iterations, result.ctypes)
        result = result / turn
    return error_db(target, circle.analyze(circle.synthesize(result))), seconds


def measure(kind, folder, library):
    """For each program and setting: mean dB, and milliseconds for each second of audio."""
    rate, size = corpus.KINDS[kind]
    runs = {("pghi", name): lambda clip, f=flags: run_pghi(clip, size, f)
            for name, flags in OURS.items()}
    runs.update({("torchaudio", f"{n} iterations"): lambda clip, n=n: run_torchaudio(clip, size, n)
                 for n in (8, 32, 100)})
    runs.update({("librosa", f"{n} iterations"): lambda clip, n=n: run_librosa(clip, size, n)
                 for n in (8, 32, 100)})
    if library:
        runs.update({("libphaseret", f"PGHI + {n}" if n else "PGHI"):
                     lambda clip, n=n: run_phaseret(library, clip, size, n)
                     for n in (0, 8, 32, 100)})
    clips = corpus.clips(kind, folder)
    rows = np.array([[run(clip) for run in runs.values()] for clip in clips])
    duration = sum(map(len, clips)) / rate
    return {key: (mean_db(rows[:, i, 0]), 1000 * rows[:, i, 1].sum() / duration)
            for i, key in enumerate(runs)}


def plot(results, path):
    figure, axes = plt.subplots(1, 2, figsize=(11, 4.2), constrained_layout=True)
    for axis, (kind, points) in zip(axes, results.items()):
        for program in dict.fromkeys(program for program, _ in points):
            own = {name: point for (owner, name), point in points.items() if owner == program}
            axis.semilogx(*np.array(list(own.values())).T[::-1], "o-", label=program)
            if program == "torchaudio":
                continue  # Its points lie beside librosa's, which have the same labels.
            for name, (error, time) in own.items():
                axis.annotate(name, (time, error), (5, 4), textcoords="offset points", fontsize=8)
        axis.set(title=kind, xlabel="milliseconds for each second of audio, one thread",
                 ylabel="spectral convergence, dB")
        axis.margins(x=0.17, y=0.08)
        axis.grid(alpha=0.3)
    axes[0].legend(loc="lower left")
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    corpus.add_argument(parser)
    parser.add_argument("--phaseret", type=Path, help="folder with libphaseret.so and libltfat.so")
    parser.add_argument("--plot", default="build/error-against-time.png")
    options = parser.parse_args()
    phaseret = None
    if options.phaseret:
        ctypes.CDLL(str(options.phaseret / "libltfat.so"), ctypes.RTLD_GLOBAL)
        phaseret = ctypes.CDLL(str(options.phaseret / "libphaseret.so"))
    with threadpoolctl.threadpool_limits(1):
        measured = {kind: measure(kind, options.corpus, phaseret) for kind in corpus.KINDS}
    for kind, points in measured.items():
        for (program, name), (error, time) in points.items():
            print(f"{kind:8}{program:13}{name:16}{error:7.1f} dB{time:9.2f} ms/s")
    plot(measured, options.plot)
