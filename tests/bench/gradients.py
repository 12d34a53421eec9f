"""The learned gradient against the formula: on recordings, and on what suits the formula best."""
import os
import tempfile

import numpy as np
import scipy.ndimage
import scipy.signal

from harness import MUSIC, SPEECH, invert, recording
from models import slaney

RATE = 16000
# The window, its length, the FFT size, the hop and the mel bands.
SETTINGS = [("hann", 1024, 1024, 256, 0), ("hann", 1024, 1024, 64, 0), ("hann", 400, 400, 200, 0),
            ("hamming", 400, 512, 160, 0), ("hann", 512, 2048, 128, 0),
            ("gauss", 1024, 1024, 128, 0), ("hann", 1024, 1024, 256, 80),
            ("hann", 1024, 1024, 256, 256), ("hann", 400, 400, 160, 40),
            ("hann", 400, 400, 200, 128)]
# Windows that the networks only take for the nearest one that they know, as SciPy names them.
LIKE_WINDOWS = ["bartlett", "nuttall", "parzen", ("kaiser", 3), ("kaiser", 7), ("kaiser", 14),
                ("tukey", 0.8)]
METHODS = ["--quality fast", "--quality balanced", "--lookahead 2"]


def in_eight_bits(rows):
    decibels = np.maximum(20 * np.log10(rows / rows.max() + 1e-9), -80)
    return rows.max() * 10 ** (np.round(decibels * 255 / 80) * 80 / 255 / 20)


def inputs():
    """For each name, some audio and what is done to its spectrogram."""
    time = np.arange(2 * RATE)
    speech = [recording(path)[:3 * RATE] for path in sorted(SPEECH.parent.glob("*.wav"))[:3]]
    music = [recording(MUSIC.with_stem(name), 90_000)
             for name in ("ambi_choir", "guit_em9", "loop_amen_full", "loop_tabla")]
    plain = {"speech": speech, "music": music,
             "clicks": [np.isin(time, [3000, 9001, 15360, 22222]) * 1.0],
             "tone": [np.sin(2 * np.pi * 440 / RATE * time)],
             "on a bin": [np.sin(2 * np.pi * 1000 / RATE * time)],
             "chirp": [np.sin(0.1 * time + 2e-5 * time**2)],
             "square": [np.sign(np.sin(0.05 * time))],
             "noise": [np.random.default_rng(0).normal(0, 0.1, len(time))],
             "offset": [speech[0] + 0.3]}
    return {**{name: (clips, lambda rows: rows) for name, clips in plain.items()},
            "clipped": (speech[:1], lambda rows: np.maximum(rows, rows.max() / 1000)),
            "8 bits": (speech[:1], in_eight_bits),
            "blurred": (speech[:1], lambda rows: np.exp(
                scipy.ndimage.gaussian_filter(np.log(rows + 1e-5), (0.7, 1))))}


def spectrogram(audio, window, length, size, hop, bands):
    shape = (np.exp(-np.pi * (np.arange(length) - length / 2) ** 2 / (hop * size))
             if window == "gauss" else scipy.signal.get_window(window, length))
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(audio, size // 2), size)[::hop]
    rows = abs(np.fft.rfft(frames * np.pad(shape, (size - length) // 2))).T
    return slaney(RATE, size, bands) @ rows if bands else rows


def gain_db(rows, flags):
    """A quality would give the formula more iterations, so it is given just as many."""
    learned = invert(rows.astype("f4"), flags, "--gradient learned")[1]
    assert learned["method"]["gradient"] == "learned"
    as_many = f"--iterations {learned['iterations']}" if learned["iterations"] else ""
    formula = invert(rows.astype("f4"), flags, "--gradient formula", as_many)[1]
    return formula["spectral_convergence_db"] - learned["spectral_convergence_db"]


def like_windows(signals):
    print("The same for windows that were not trained for, at 512/128, on speech and on music")
    for window in LIKE_WINDOWS:
        np.save("window.npy", scipy.signal.get_window(window, 512))
        flags = f"--window window.npy --fft-size 512 --hop 128 --sample-rate {RATE}"
        gains = [np.mean([gain_db(spectrogram(clip, window, 512, 512, 128, bands),
                                  f"{flags} --quality balanced --mel-bands {bands}")
                          for clip in signals[kind][0]])
                 for bands in (0, 80) for kind in ("speech", "music")]
        print("{!s:25}bins {:5.1f} {:5.1f}   80 bands {:5.1f} {:5.1f}".format(window, *gains))


def main():
    signals = inputs()
    like_windows(signals)
    print("By how many dB the learned gradient's error is the smaller")
    print(" " * 44 + "".join(f"{name:>9}" for name in signals))
    for setting in SETTINGS:
        flags = "--window {} --window-length {} --fft-size {} --hop {} --mel-bands {}".format(
            *setting)
        for method in METHODS:
            gains = [np.mean([gain_db(damage(spectrogram(clip, *setting)),
                                      f"{flags} --sample-rate {RATE} {method}") for clip in clips])
                     for clips, damage in signals.values()]
            print(f"{' '.join(map(str, setting)):25}{method:19}"
                  + "".join(f"{gain:9.1f}" for gain in gains), flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
