"""What real models store, stated from their sources with NumPy and SciPy alone.

Nothing here calls pghi. tests/interop holds these statements to the real torchaudio.
"""
import dataclasses
import functools
from typing import Callable

import numpy as np
import scipy.fft
import scipy.signal

from harness import SPEECH, error_db, level_db, recording


@functools.cache
def speech(rate, path=SPEECH):
    """Three seconds at a usual level, without the rumble that lies below some models' bands."""
    sections = scipy.signal.butter(8, 110, "highpass", fs=16000, output="sos")
    samples = scipy.signal.sosfiltfilt(sections, recording(path)[:3 * 16000].astype(float))
    return 0.8 * scipy.signal.resample_poly(samples, rate, 16000)


def frames_of(audio, length, hop):
    return np.lib.stride_tricks.sliding_window_view(audio, length)[::hop]


def centered(audio, size, hop, length=None, pad="reflect", symmetric=False, margin=None):
    """Magnitudes as bins by frames, of librosa.stft and torch.stft."""
    length = length or size
    window = np.zeros(size)
    window[(size - length) // 2:][:length] = scipy.signal.get_window("hann", length, not symmetric)
    padded = np.pad(audio, size // 2 if margin is None else margin, pad)
    return abs(np.fft.rfft(frames_of(padded, size, hop) * window)).T


def triangles(corners, places):
    return np.array([np.interp(places, corners[i:i + 3], [0, 1, 0])
                     for i in range(len(corners) - 2)])


def slaney(rate, size, count, low=0, high=None):
    step = np.log(6.4) / 27
    ends = [hz * 3 / 200 if hz < 1000 else 15 + np.log(hz / 1000) / step
            for hz in (low, high or rate / 2)]
    mel = np.linspace(*ends, count + 2)
    corners = np.where(mel < 15, mel * 200 / 3, 1000 * np.exp((mel - 15) * step))
    areas = (corners[2:] - corners[:-2]) / 2
    return triangles(corners, np.fft.rfftfreq(size, 1 / rate)) / areas[:, None]


def htk(rate, size, count, high=None):
    corners = np.geomspace(700, 700 + (high or rate / 2), count + 2) - 700
    return triangles(corners, np.fft.rfftfreq(size, 1 / rate))


def emphasized(audio):
    return scipy.signal.lfilter([1, -0.97], [1], audio)


def kaldi_power(audio, count, window, rate=16000):
    length, hop = rate // 40, rate // 100
    size = 1 << (length - 1).bit_length()
    frames = frames_of(audio, length, hop)
    frames = frames - frames.mean(axis=1, keepdims=True)
    frames = frames - 0.97 * np.concatenate([frames[:, :1], frames[:, :-1]], axis=1)
    power = abs(np.fft.rfft(frames * np.hanning(length) ** window, size)).T ** 2
    corners = np.linspace(np.log(720), np.log(700 + rate / 2), count + 2)
    return triangles(corners, np.log(700 + np.fft.rfftfreq(size, 1 / rate))) @ power


def cepstrum(logarithms, count, lifter=0, first=1):
    terms = scipy.fft.dct(logarithms, axis=0, norm="ortho")[:count]
    if lifter:
        terms *= 1 + lifter / 2 * np.sin(np.pi * (first + np.arange(count)) / lifter)[:, None]
    return terms


def stacked(values, count):
    """Rows by frames, with `count` frames in each column. Those that fill none are dropped."""
    return values.T[:values.shape[1] // count * count].reshape(-1, count * len(values)).T


def log(values, floor):
    return np.log(np.maximum(values, floor))


def decibels(magnitudes, floor):
    return 20 * np.log10(np.maximum(magnitudes, floor))


def whisper(power):
    logs = np.log10(np.maximum(power, 1e-10))
    return (np.maximum(logs, logs.max() - 8) + 4) / 4


@dataclasses.dataclass
class Model:
    """`bands` gives bands by frames as magnitudes or power, and `store` what the model keeps.

    `plain` holds the options that describe those bands of audio without pre-emphasis.
    """

    rate: int
    power: int
    bands: Callable
    store: Callable
    plain: dict
    emphasizes: bool = False

    def features(self, audio):
        return self.store(self.bands(audio)).astype("f")

    def magnitudes(self, audio):
        return self.bands(audio) ** (1 / self.power)


def sizes(size, hop, count, convention="torch", **more):
    return {"convention": convention, "fft_size": size, "hop": hop, "mel_bands": count, **more}


def like_hifigan(rate, count, high):
    return Model(
        rate, 1, lambda x: slaney(rate, 1024, count, 0, high) @ np.sqrt(
            centered(x, 1024, 256, margin=384) ** 2 + 1e-9),
        lambda q: log(q, 1e-5), sizes(1024, 256, count, "hifigan", mel_max_hz=high))


def like_parallel_wavegan(rate):
    return Model(rate, 1, lambda x: slaney(rate, 1024, 80, 80, 7600) @ centered(x, 1024, 256),
                 lambda q: np.log10(np.maximum(q, 1e-10)).T,
                 sizes(1024, 256, 80, mel_min_hz=80, mel_max_hz=7600))


def like_kaldi(count, exponent, store):
    return Model(16000, 2, lambda x: kaldi_power(x, count, exponent), store,
                 sizes(512, 160, count, "tensorflow", window=np.hanning(400) ** exponent,
                       mel_min_hz=20, layout="bins-frames"), emphasizes=True)


# The configuration file that goes with MODELS["hifigan"].
HIFIGAN = {"num_mels": 80, "n_fft": 1024, "hop_size": 256, "win_size": 1024,
           "sampling_rate": 22050, "fmin": 0, "fmax": 8000}
HTK = {"mel_scale": "htk", "mel_norm": "none"}
MODELS = {
    "torchaudio": Model(16000, 2, lambda x: htk(16000, 400, 128) @ centered(x, 400, 200) ** 2,
                        lambda q: q, sizes(400, 200, 128, **HTK)),
    "tacotron2": Model(22050, 1,
                       lambda x: slaney(22050, 1024, 80, 0, 8000) @ centered(x, 1024, 256),
                       lambda q: log(q, 1e-5), sizes(1024, 256, 80, mel_max_hz=8000)),
    "hifigan": like_hifigan(22050, 80, 8000),
    "whisper": Model(16000, 2,
                     lambda x: slaney(16000, 400, 80) @ centered(x, 400, 160)[:, :-1] ** 2,
                     whisper, sizes(400, 160, 80, "whisper")),
    "riffusion": Model(
        44100, 1, lambda x: htk(44100, 17640, 512, 10000) @ centered(x, 17640, 441, 4410),
        lambda q: 255 - 255 * (q / q.max())[::-1] ** 0.25,
        sizes(17640, 441, 512, window_length=4410, mel_max_hz=10000, **HTK)),
    "coqui": Model(22050, 1, lambda x: slaney(22050, 1024, 80) @ centered(x, 1024, 256),
                   lambda q: np.clip(8 * (decibels(q, 1e-8) - 20 + 100) / 100 - 4, -4, 4),
                   sizes(1024, 256, 80)),
    "tacotron": Model(
        20000, 1, lambda x: slaney(20000, 2048, 80) @ centered(emphasized(x), 2048, 250, 1000),
        lambda q: np.clip((decibels(q, 1e-5) - 20 + 100) / 100, 0, 1),
        sizes(2048, 250, 80, window_length=1000), emphasizes=True),
    "parallel-wavegan": like_parallel_wavegan(22050),
    "speecht5": like_parallel_wavegan(16000),
    "vocos": Model(24000, 1, lambda x: htk(24000, 1024, 100) @ centered(x, 1024, 256),
                   lambda q: log(q, 1e-7), sizes(1024, 256, 100, **HTK)),
    "bigvgan": like_hifigan(24000, 100, 12000),
    "nemo": Model(
        16000, 2, lambda x: slaney(16000, 512, 80) @ centered(
            emphasized(x), 512, 160, 400, "constant", symmetric=True) ** 2,
        lambda q: np.log(q + 2 ** -24),
        sizes(512, 160, 80, "librosa", window_length=400, symmetric_window=True), emphasizes=True),
    "kaldi": like_kaldi(80, 0.85, lambda q: log(q, 2 ** -23).T),
    "ast": like_kaldi(128, 1, lambda q: (log(q, 2 ** -23).T + 4.2677393) / (2 * 4.5689974)),
    "audio-diffusion": Model(
        22050, 2, lambda x: slaney(22050, 2048, 256) @ centered(x, 2048, 512, pad="constant") ** 2,
        lambda q: np.clip((decibels(np.sqrt(q / q.max()), 1e-9) + 80) * 255 / 80, 0, 255),
        sizes(2048, 512, 256, "librosa")),
}


def features(name):
    return MODELS[name].features(speech(MODELS[name].rate))


def assert_restored(original, rebuilt, analyze, below_db=-20, quieter_db=0.5):
    """Checks the level and the place, and returns the error of analyze(rebuilt) in dB.

    Magnitudes leave the waveform open, so the place is that at which they fit best.
    """
    rebuilt = np.pad(np.asarray(rebuilt, float), (0, max(0, len(original) - len(rebuilt))))
    wanted = analyze(original)
    errors = {shift: error_db(wanted, analyze(np.roll(rebuilt, shift)[:len(original)]))
              for shift in (0, -6, 6, -32, 32)}
    assert -quieter_db < level_db(original, rebuilt) < 0.5
    assert min(errors, key=errors.get) == 0 and errors[0] < below_db, errors
    return errors[0]
