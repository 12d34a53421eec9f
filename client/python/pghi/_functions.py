"""The calls as functions: in this process, or on the server that the environment names."""
from __future__ import annotations

import contextlib
import os
from typing import Any, Callable, Generator, Iterable, Iterator, Sequence

from numpy.typing import ArrayLike, NDArray

from . import _embedded
from ._arrays import Floats, Result
from ._calls import Calls
from ._errors import InvalidArgumentError, warn
from ._requests import scalar
from ._shared_client import shared_client
from ._wording import Vocabulary

_MOST_THREADS = 4096  # As for the command.


def _calls(threads: int | None) -> Calls:
    threads = 0 if threads is None else scalar("threads", threads, "int64")
    if not 0 <= threads <= _MOST_THREADS:
        raise InvalidArgumentError(f"threads: {threads} is out of range; use a value from 1 to "
                                   f"{_MOST_THREADS}, or None for all cores")
    core = None if os.environ.get("PGHI_SERVER") else _embedded.load()
    if isinstance(core, _embedded.Library):
        return Calls(_embedded.Embedded(core, threads))
    return shared_client(core)


@contextlib.contextmanager
def calls_in(vocabulary: Vocabulary, threads: int | None,
             on_warning: Callable[[str], None] = warn) -> Iterator[Calls]:
    """For a function that has other keywords than ours."""
    calls = _calls(threads)  # A shared client stays open only for as long as it is referred to.
    yield Calls(calls._worker, on_warning, vocabulary)


def reconstruct(spectrogram: ArrayLike | None = None, *, audio: ArrayLike | None = None,
                outputs: Sequence[str] = ("audio",), threads: int | None = None,
                **options: Any) -> Result:
    """Any of "audio", "phase" and "coefficients", with the report."""
    return _calls(threads).reconstruct(spectrogram, audio=audio, outputs=outputs, **options)


def invert(spectrogram: ArrayLike, *, threads: int | None = None, **options: Any) -> Floats:
    """Audio of shape (..., samples) from a spectrogram of shape (..., bins, frames)."""
    return _calls(threads).invert(spectrogram, **options)


def phase(spectrogram: ArrayLike, *, threads: int | None = None, **options: Any) -> Floats:
    """The phase of every bin, in radians and in the spectrogram's own convention."""
    return _calls(threads).phase(spectrogram, **options)


def analyze(audio: ArrayLike, *, output: str = "spectrogram", threads: int | None = None,
            **options: Any) -> NDArray[Any]:
    """The "spectrogram", "phase" or "coefficients" of audio of shape (..., samples)."""
    return _calls(threads).analyze(audio, output=output, **options)


def stretch(audio: ArrayLike, *, rate: float = 1, semitones: float = 0, threads: int | None = None,
            **options: Any) -> Floats:
    """Audio that is `rate` times as fast and `semitones` higher. It needs `sample_rate`."""
    return _calls(threads).stretch(audio, rate=rate, semitones=semitones, **options)


def stream(chunks: Iterable[ArrayLike], *, audio: bool = False, output: str = "audio",
           threads: int | None = None,
           **options: Any) -> Generator[NDArray[Any], None, dict[str, Any]]:
    """Yields `output` as it becomes final, for chunks of frames, or of audio.

    For a server, `chunks` is read from another thread. The generator returns the report.
    """
    return _calls(threads).stream(chunks, audio=audio, output=output, **options)
