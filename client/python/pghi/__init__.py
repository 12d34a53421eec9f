"""Turns magnitude spectrograms back into sound, through a pghi server.

    audio = pghi.invert(magnitudes, hop=256)

The functions call the server in PGHI_SERVER, or localhost:50051; `Client` calls any other. Keyword
options are the command's flags with underscores, such as `fft_size=1024` or `preset="whisper"`.
"""
from ._client import Client
from ._errors import (AuthenticationError, DeadlineError, InvalidArgumentError, PghiError,
                      PghiWarning, TooLargeError, UnavailableError)
from ._functions import analyze, invert, phase, stream, stretch
from ._librosa import griffinlim, mel_to_audio
from ._messages import Result

__all__ = [
    "AuthenticationError", "Client", "DeadlineError", "InvalidArgumentError", "PghiError",
    "PghiWarning", "Result", "TooLargeError", "UnavailableError", "analyze", "griffinlim", "invert",
    "mel_to_audio", "phase", "stream", "stretch",
]
