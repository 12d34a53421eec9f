"""The recordings that the benchmarks measure on, and torchaudio's Griffin-Lim to measure beside."""
import time
from pathlib import Path

import numpy as np
import torch
import torchaudio

from harness import MUSIC, SPEECH, recording

torch.set_num_threads(1)
KINDS = {"speech": (16000, 1024), "music": (44100, 2048)}  # Sample rate and FFT size.
_MUSIC = "ambi_choir guit_em9 loop_amen_full loop_garzul loop_tabla guit_harmonics"


def add_argument(parser):
    parser.add_argument("--corpus", type=Path, help="a folder with speech/*.wav at 16 kHz and "
                        "music/*.wav at 44.1 kHz (default: recordings from Debian)")


def clips(kind, folder=None):
    """At most ten seconds of each, padded to whole FFT lengths."""
    if folder:
        paths = sorted((folder / kind).glob("*.wav"))
    elif kind == "speech":
        paths = sorted(SPEECH.parent.glob("*.wav"))
    else:
        paths = [MUSIC.with_stem(name) for name in _MUSIC.split()]
    rate, size = KINDS[kind]
    cut = [recording(path)[:10 * rate] for path in paths]
    return [np.pad(clip, (0, -len(clip) % size)) for clip in cut]


def timed(call):
    start = time.perf_counter()
    return call(), time.perf_counter() - start


def mean_db(errors_db):
    """The paper averages before it takes the logarithm."""
    return 20 * np.log10(np.mean(10 ** (np.array(errors_db) / 20)))


def torch_magnitudes(audio, size):
    return torch.stft(torch.as_tensor(audio), size, size // 4, window=torch.hann_window(size),
                      return_complex=True).abs().numpy()


def torch_griffinlim(magnitudes, size, iterations=32):
    torch.manual_seed(0)
    transform = torchaudio.transforms.GriffinLim(size, iterations, hop_length=size // 4, power=1)
    return transform(torch.as_tensor(magnitudes)).numpy()
