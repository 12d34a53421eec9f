"""Models that have no preset, stated from their sources with NumPy and SciPy alone.

Each comes with the options that someone who knew its code would give.
"""
import numpy as np
import scipy.signal

from models import centered, decibels, emphasized, frames_of, log, slaney, stacked, triangles
from recipes import Case

SYMMETRIC = {"scale": "db", "stored_range": (-4, 4), "mel_min_hz": 55, "mel_max_hz": 7600,
             "preemphasis": 0.97, "mel_bands": 80}


def to_symmetric_range(bands):
    return np.clip(8 * (decibels(bands, 1e-5) - 20 + 100) / 100 - 4, -4, 4)


def spleeter(audio):
    padded = np.pad(audio, (4096, 4096))
    frames = frames_of(padded, 4096, 1024)[:-(-(len(audio) + 4096) // 1024)]
    return abs(np.fft.rfft(frames * scipy.signal.get_window("hann", 4096)))[:, :1024].T


def speech_features_bank():
    corners = np.floor(513 * (np.geomspace(700, 8700, 28) - 700 + 1e-9) / 16000)
    return triangles(corners, np.arange(257))


def speech_features(audio):
    frames = frames_of(np.pad(emphasized(32768 * audio), (0, 159)), 400, 160)
    return speech_features_bank() @ abs(np.fft.rfft(frames, 512)).T ** 2 / 512


def analyser(audio):
    """A page that reads an AnalyserNode every 512 samples."""
    frames = frames_of(np.pad(audio, (2048 - 512, 0)), 2048, 512)
    return abs(np.fft.rfft(frames * scipy.signal.get_window("blackman", 2048)))[:, :-1].T / 2048


def analyser_decibels(magnitudes):
    return decibels(scipy.signal.lfilter([0.2], [1, -0.8], magnitudes), 1e-20)


def coefficients(audio):
    window = scipy.signal.get_window("hann", 320)
    return np.fft.rfft(frames_of(np.pad(audio, 160, "reflect"), 320, 160) * window).T


class Planes(Case):
    """Compressed coefficients, as batch, real and imaginary, frames and bins."""

    def features(self, audio):
        values = coefficients(audio).T
        values = abs(values) ** 0.5 * np.exp(1j * np.angle(values))
        return np.stack([values.real, values.imag])[None].astype("f")

    def plain(self, features):
        return features[:, 0] + 1j * features[:, 1]


def case(rate, bands, store, size, hop, kind=Case, **options):
    return kind(rate, bands, store, {"sample_rate": rate, "fft_size": size, "hop": hop, "power": 1,
                                     "convention": "torch", "window": "hann", **options})


def analyser_case(store, **options):
    return case(44100, analyser, store, 2048, 512, convention="tensorflow", window="blackman",
                frame_offset=-1536, bins="no-nyquist", full_scale=1 / 2048, smoothing=0.8,
                scale="db", **options)


OTHER_MODELS = {
    "real-time-voice-cloning": case(
        16000, lambda x: slaney(16000, 800, 80, 55, 7600) @ centered(emphasized(x), 800, 200),
        to_symmetric_range, 800, 200, value_range=(-80, 20), **SYMMETRIC),
    "rayhane-mamah": case(
        22050, lambda x: slaney(22050, 2048, 80, 55, 7600) @ centered(
            emphasized(x), 2048, 275, 1100, "constant") ** 2,
        to_symmetric_range, 2048, 275, convention="librosa", window_length=1100, power=2,
        value_range=(-40, 10), **SYMMETRIC),
    "diffsinger": case(
        44100, lambda x: slaney(44100, 2048, 128, 40, 16000) @ centered(x, 2048, 512, margin=768),
        lambda q: np.log10(np.maximum(q, 1e-5)).T, 2048, 512, convention="hifigan", scale="log10",
        mel_bands=128, mel_min_hz=40, mel_max_hz=16000, layout="frames-bins"),
    "stylespeech": case(
        16000, lambda x: slaney(16000, 1024, 80) @ centered(x, 1024, 256), lambda q: log(q, 1e-5),
        1024, 256, mel_bands=80, scale="log"),
    "spleeter": case(
        44100, spleeter, lambda q: np.stack([q.T, q.T], axis=-1), 4096, 1024,
        convention="tensorflow", pad_end=True, frame_offset=-4096, bins="cropped",
        layout="frames-bins-channels"),
    "compressed": case(16000, lambda x: centered(x, 400, 100), lambda q: q ** 0.3, 400, 100,
                       exponent=0.3),
    "eabnet": case(16000, lambda x: abs(coefficients(x)), None, 320, 160, Planes, exponent=0.5,
                   layout="frames-bins"),
    "python_speech_features": case(
        16000, speech_features, lambda q: np.log(np.where(q == 0, 2.0 ** -52, q)).T, 512, 160,
        convention="tensorflow", window="rectangular", window_length=400, preemphasis=0.97,
        full_scale=32768, normalization="fft-size", mel_filters=speech_features_bank(), power=2,
        scale="log"),
    "analyser-floats": analyser_case(lambda q: analyser_decibels(q).T),
    "analyser-bytes": analyser_case(
        lambda q: np.floor(255 / 70 * (analyser_decibels(q) + 100)).clip(0, 255).T,
        stored_range=(0, 255), value_range=(-100, -30)),
    "bank-of-another-rate": case(
        16000, lambda x: slaney(22050, 1024, 80, 0, 8000) @ centered(x, 1024, 256),
        lambda q: log(q, 1e-5), 1024, 256, mel_filters=slaney(22050, 1024, 80, 0, 8000),
        scale="log"),
    "stacked": case(
        16000, lambda x: slaney(16000, 512, 80) @ centered(x, 512, 160, 400) ** 2,
        lambda q: stacked(np.log10(np.maximum(q, 1e-10)), 2).T, 512, 160,
        window_length=400, mel_bands=80, power=2, scale="log10", stack=2, layout="frames-bins"),
}
