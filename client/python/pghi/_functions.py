"""The client's methods as functions, on the server that the environment names."""
from __future__ import annotations

import functools
import os
from typing import Any, Generator, Iterable

from numpy.typing import ArrayLike, NDArray

from ._client import Client, Floats


@functools.lru_cache(maxsize=4)
def _client_for(process: int, settings: frozenset[tuple[str, str]]) -> Client:
    return Client()


def default_client() -> Client:
    """One for each process and environment: channels do not survive a fork."""
    settings = frozenset(item for item in os.environ.items() if item[0].startswith("PGHI_"))
    return _client_for(os.getpid(), settings)


def invert(spectrogram: ArrayLike, **options: Any) -> Floats:
    """See `Client.invert`."""
    return default_client().invert(spectrogram, **options)


def phase(spectrogram: ArrayLike, **options: Any) -> Floats:
    """See `Client.phase`."""
    return default_client().phase(spectrogram, **options)


def analyze(audio: ArrayLike, **options: Any) -> NDArray[Any]:
    """See `Client.analyze`."""
    return default_client().analyze(audio, **options)


def stretch(audio: ArrayLike, **options: Any) -> Floats:
    """See `Client.stretch`."""
    return default_client().stretch(audio, **options)


def stream(chunks: Iterable[ArrayLike],
           **options: Any) -> Generator[NDArray[Any], None, dict[str, Any]]:
    """See `Client.stream`."""
    return default_client().stream(chunks, **options)
