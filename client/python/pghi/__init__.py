"""Turns magnitude spectrograms back into sound.

    audio = pghi.invert(magnitudes, hop=256)
    audio = pghi.invert(features, config=pghi.identify(my_features, sample_rate=16000))

The functions work in this process, or on the server in PGHI_SERVER if that is set. `Client` and
`AsyncClient` always call a server. Keyword options are the command's flags with underscores, such
as `fft_size=1024` or `preset="whisper"`. `pghi.torch` has modules for PyTorch.
"""
import importlib
from types import ModuleType

from ._arrays import Result
from ._async_client import AsyncClient
from ._client import Client
from ._errors import (AuthenticationError, DeadlineError, InvalidArgumentError, PghiError,
                      PghiWarning, TooLargeError, UnavailableError)
from ._functions import analyze, invert, phase, reconstruct, stream, stretch
from ._identify import Recipe, identify
from ._librosa import griffinlim, mel_to_audio, mfcc_to_audio
from ._librosa_cqt import griffinlim_cqt

__version__ = "1.1.0"

__all__ = [
    "AsyncClient", "AuthenticationError", "Client", "DeadlineError", "InvalidArgumentError",
    "PghiError", "PghiWarning", "Recipe", "Result", "TooLargeError", "UnavailableError", "analyze",
    "griffinlim", "griffinlim_cqt", "identify", "invert", "mel_to_audio", "mfcc_to_audio", "phase",
    "reconstruct", "stream", "stretch",
]


def __getattr__(name: str) -> ModuleType:
    """`pghi.torch` needs PyTorch and `pghi.v1` Protobuf, so each is imported on its first use."""
    if name not in ("torch", "v1"):
        raise AttributeError(f"module 'pghi' has no attribute {name!r}")
    if name == "v1":
        importlib.import_module(".v1.service_pb2", __name__)
    return importlib.import_module("." + name, __name__)
