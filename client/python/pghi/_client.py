"""The calls of one server, or of several replicas."""
from __future__ import annotations

import contextlib
import os
import warnings
from typing import Any, Generator, Iterable, Mapping, Sequence, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _route, _settings, _streaming
from ._connection import Connection
from ._errors import InvalidArgumentError, PghiWarning
from ._messages import ARRAYS, GIVEN_PHASES, Result, as_array, put_array, put_options
from .v1 import service_pb2

Floats = NDArray[np.float32]


def _put_outputs(outputs: Sequence[str], request: Any) -> None:
    for name in outputs:
        if name not in ARRAYS:
            raise InvalidArgumentError(f"outputs: {name!r} is none of: {', '.join(ARRAYS)}")
        setattr(request.outputs, name, True)


def _warn(report: Mapping[str, Any], depth: int) -> None:
    for text in report.get("warnings", ()):
        warnings.warn(text, PghiWarning, stacklevel=depth)


class Client:
    """Thread-safe. It repeats a call that meets a busy, stopping or broken server.

    `server` is HOST:PORT, or several with commas between them. `timeout` is in seconds, for each
    call with all its attempts. What is left out comes from the same PGHI_* environment variables
    as for the command.
    """

    def __init__(self, server: str | None = None, *, timeout: float | None = None,
                 attempts: int = 8, token: str | None = None, token_file: _settings.File = None,
                 tls: bool = False, ca_file: _settings.File = None,
                 cert_file: _settings.File = None, key_file: _settings.File = None,
                 tls_server_name: str | None = None) -> None:
        name = tls_server_name or os.environ.get("PGHI_TLS_SERVER_NAME")
        self._connection = Connection(
            server or os.environ.get("PGHI_SERVER") or "localhost:50051",
            _settings.credentials(tls or bool(name), ca_file, cert_file, key_file), name,
            _settings.token(token, token_file), timeout, attempts)

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def reconstruct(self, spectrogram: ArrayLike | None = None, *, audio: ArrayLike | None = None,
                    outputs: Sequence[str] = ("audio",), **options: Any) -> Result:
        """Any of "audio", "phase" and "coefficients", with the report."""
        if (spectrogram is None) == (audio is None):
            raise InvalidArgumentError("spectrogram: give either a spectrogram or audio")
        request = service_pb2.ReconstructRequest()
        for name in GIVEN_PHASES:
            given = options.pop(name, None)
            if given is not None:
                put_array(given, getattr(request, name))
        _put_outputs(outputs, request)
        put_options(options, request)
        return self._call("Reconstruct", request, spectrogram if audio is None else audio,
                          audio is not None)

    def invert(self, spectrogram: ArrayLike, **options: Any) -> Floats:
        """Audio of shape (..., samples) from a spectrogram of shape (..., bins, frames)."""
        return cast(Floats, self.reconstruct(spectrogram, **options).audio)

    def phase(self, spectrogram: ArrayLike, **options: Any) -> Floats:
        """The phase of every bin, in radians and in the spectrogram's own convention."""
        return cast(Floats, self.reconstruct(spectrogram, outputs=["phase"], **options).phase)

    def analyze(self, audio: ArrayLike, *, output: str = "spectrogram",
                **options: Any) -> NDArray[Any]:
        """The "spectrogram", "phase" or "coefficients" of audio of shape (..., samples)."""
        request = service_pb2.AnalyzeRequest()
        _put_outputs([output], request)
        put_options(options, request)
        return cast(Floats, getattr(self._call("Analyze", request, audio, True), output))

    def stretch(self, audio: ArrayLike, *, sample_rate: int, rate: float = 1,
                semitones: float = 0, **options: Any) -> Floats:
        """Audio that is `rate` times as fast and `semitones` higher."""
        request = service_pb2.StretchRequest(stretch={"rate": rate, "semitones": semitones})
        put_options({"sample_rate": sample_rate, **options}, request)
        return cast(Floats, self._call("Stretch", request, audio, True).audio)

    def stream(self, chunks: Iterable[ArrayLike], *, audio: bool = False, output: str = "audio",
               **options: Any) -> Generator[NDArray[Any], None, dict[str, Any]]:
        """Yields `output` as it becomes final, for chunks of frames, or of audio.

        `chunks` is read from another thread. The generator's return value is the report.
        """
        config = service_pb2.StreamConfig()
        _put_outputs([output], config)
        put_options(options, config)
        report: dict[str, Any] = {}
        with contextlib.closing(_streaming.run(self._connection, config, chunks, audio)) as results:
            for result in results:
                report = result.report
                array = getattr(result, output)
                if array is not None and array.size:
                    yield array
        _warn(report, 3)
        return report

    def _call(self, method: str, request: Any, value: Any, audio: bool) -> Result:
        result = _route.run(self._connection, method, request, as_array(value), audio)
        _warn(result.report, 4)
        return result
