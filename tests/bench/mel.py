"""Speech from mel bands at each quality: the error in the bands, the pulses and perhaps PESQ."""
import argparse
import importlib
import os
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import scipy.signal
import soundfile

from harness import SPEECH, error_db, invert, stft
from models import slaney
from voices import pulse_depth

METHODS = ["--quality fast", "--quality balanced", "--quality best", "--no-pulses",
           "--gradient formula"]


def bands_of(audio, rate):
    return (slaney(rate, 1024, 100) @ abs(stft(audio, 1024, 256))).astype("f4")


def from_recording(flags, path, audio, rate):
    """Through BigVGAN's 100 bands at FFT size 1024 and hop 256."""
    return invert(bands_of(audio, rate), "--fft-size 1024 --hop 256 --mel-bands 100", flags,
                  "--scale magnitude --sample-rate", rate, "--length", len(audio))[0]


def from_vocoder(folder, path, audio, rate):
    rebuilt = soundfile.read(folder / path.name, len(audio), dtype="float32")[0]
    return np.pad(rebuilt, (0, len(audio) - len(rebuilt)))


def recorded(clips, rebuild, pesq):
    rows = []
    for path in clips:
        audio, rate = soundfile.read(path, dtype="float32")
        rebuilt = rebuild(path, audio, rate)
        at_16k = [scipy.signal.resample_poly(signal, 16000, rate) for signal in (audio, rebuilt)]
        rows.append((10 ** (error_db(bands_of(audio, rate), bands_of(rebuilt, rate)) / 20),
                     *(pulse_depth(signal, audio, rate) for signal in (rebuilt, audio)),
                     pesq(16000, *at_16k, "wb") if pesq else np.nan))
    error, pulses, true_pulses, score = np.mean(rows, axis=0)
    return (f"{20 * np.log10(error):7.1f} dB in the bands, pulses {pulses:.2f} of "
            f"{true_pulses:.2f}" + (f", PESQ {score:.2f}" if pesq else ""))


def predicted(mels, flags):
    """Each is the logarithm of 80 bands up to 8 kHz, as Tacotron 2 has them."""
    rows = []
    for path in mels:
        vocoded, rate = soundfile.read(path.with_suffix(".wav"), dtype="float32")
        rebuilt, found = invert(path, "--preset tacotron2", flags)
        rows.append((10 ** (found["spectral_convergence_db"] / 20),
                     *(pulse_depth(signal, vocoded, rate) for signal in (rebuilt, vocoded))))
    error, pulses, their_pulses = np.mean(rows, axis=0)
    return (f"{20 * np.log10(error):7.1f} dB in the predicted bands, pulses {pulses:.2f} against "
            f"the vocoders' {their_pulses:.2f}")


def main():
    def folder(text):
        return Path(text).resolve()

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clips", type=folder, default=SPEECH.parent,
                        help="a folder of mono WAV files (default: speech from Debian)")
    parser.add_argument("--vocoder", type=folder, action="append", default=[],
                        help="a folder of what a vocoder made of each clip, under the same name")
    parser.add_argument("--predicted", type=folder,
                        help="a folder of a model's mels as .npy, each with its vocoder's .wav")
    parser.add_argument("--pesq", help="a folder that holds the Python package pesq")
    options = parser.parse_args()
    clips = sorted(options.clips.glob("*.wav"))
    if not clips:
        parser.error(f"--clips: there is no WAV file in {options.clips}")
    mels = sorted(options.predicted.glob("*.npy")) if options.predicted else []
    if options.predicted and not mels:
        parser.error(f"--predicted: there is no .npy file in {options.predicted}")
    pesq = None
    if options.pesq:
        sys.path.insert(0, options.pesq)
        pesq = importlib.import_module("pesq").pesq
    ways = {**{each.name: partial(from_vocoder, each) for each in options.vocoder},
            **{flags: partial(from_recording, flags) for flags in METHODS}}
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for name, rebuild in ways.items():
            print(f"{name:20}{recorded(clips, rebuild, pesq)}", flush=True)
        for flags in METHODS if mels else []:
            print(f"{flags:20}{predicted(mels, flags)}", flush=True)


if __name__ == "__main__":
    main()
