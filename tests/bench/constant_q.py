"""Constant-Q inversion beside librosa.griffinlim_cqt, and its time and memory on long audio."""
import argparse
import os
import subprocess
import tempfile
import warnings

for library in ("OMP", "MKL", "OPENBLAS", "NUMBA"):
    os.environ[f"{library}_NUM_THREADS"] = "1"

import librosa  # noqa: E402
import numpy as np  # noqa: E402
import soundfile  # noqa: E402

import corpus  # noqa: E402
import pghi  # noqa: E402
from harness import error_db, report, run  # noqa: E402
from streams import command  # noqa: E402

RATE = 22050
BANKS = [(512, 12), (256, 36)]  # The hop, and the bins in each of seven octaves.


def compare(clips, hop, octave):
    theirs = {"sr": RATE, "hop_length": hop, "bins_per_octave": octave}
    ours = {"cqt": True, "sample_rate": RATE, "hop": hop, "bins_per_octave": octave, "threads": 1}
    methods = {f"pghi {quality}": lambda values, length, quality=quality: pghi.invert(
        values, length=length, quality=quality, **ours) for quality in ("fast", "balanced", "best")}
    methods["librosa, 32 iterations"] = lambda values, length: librosa.griffinlim_cqt(
        values, length=length, rng=0, **theirs)

    def cqt(audio):
        return abs(librosa.cqt(audio, n_bins=7 * octave, **theirs))

    def stft(audio):
        return abs(librosa.stft(audio, n_fft=2048, hop_length=256))[3:365]

    print(f"hop {hop}, {7 * octave} bins: dB in the constant-Q magnitudes, dB in the STFT, ms/s")
    for name, method in methods.items():
        method(cqt(clips[0]), len(clips[0]))
        errors, seconds = [], 0
        for clip in clips:
            values = cqt(clip)
            audio, taken = corpus.timed(lambda: method(values, len(clip)))
            errors.append((error_db(values, cqt(audio)), error_db(stft(clip), stft(audio))))
            seconds += taken
        print(f"  {name:24}", *(f"{corpus.mean_db(kind):6.1f}" for kind in zip(*errors)),
              f"{1000 * seconds * RATE / sum(map(len, clips)):8.1f}", flush=True)


def long_audio(music, hop, octave):
    for minutes in (1, 10):
        soundfile.write("in.wav", np.resize(music, 60 * minutes * RATE), RATE, "FLOAT")
        run(f"analyze in.wav -o c.npz --cqt --hop {hop} --bins-per-octave {octave} --cqt-bins",
            7 * octave)
        for threads in (1, 2):
            job = f"invert c.npz -o out.wav --threads {threads}"
            seconds = min(report(job)["seconds"]["total"] for _ in range(3))
            print(f"  {minutes:2} minute(s), {threads} thread(s): {seconds:.3f} s, "
                  f"{command(job, stderr=subprocess.DEVNULL)[1]:.0f} MB", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    corpus.add_argument(parser)
    music = [librosa.resample(clip, orig_sr=corpus.KINDS["music"][0], target_sr=RATE)
             for clip in corpus.clips("music", parser.parse_args().corpus)]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for hop, octave in BANKS:
            compare([clip[:3 * RATE] for clip in music], hop, octave)
            long_audio(np.concatenate(music), hop, octave)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()
