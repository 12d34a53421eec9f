"""The calls, which are the same for every worker."""
from __future__ import annotations

import contextlib
from typing import Any, Callable, Generator, Iterable, Mapping, Sequence, cast

from numpy.typing import ArrayLike, NDArray

from . import _batches, _route, _streaming
from ._arrays import Floats, Result, as_array
from ._config import with_planes_joined
from ._errors import InvalidArgumentError, warn
from ._requests import make_request
from ._wording import Vocabulary, errors_in, in_keywords, vocabulary_of
from ._worker import Report, Worker


class Calls:
    """`on_warning` gets the text of each warning.

    Messages name the keywords of each call, or with a `vocabulary` those of a function above it.
    """

    def __init__(self, worker: Worker, on_warning: Callable[[str], None] = warn,
                 vocabulary: Vocabulary | None = None) -> None:
        self._worker, self._on_warning, self._vocabulary = worker, on_warning, vocabulary

    def reconstruct(self, spectrogram: ArrayLike | None = None, *, audio: ArrayLike | None = None,
                    outputs: Sequence[str] = ("audio",), **options: Any) -> Result:
        """Any of "audio", "phase" and "coefficients", with the report."""
        if (spectrogram is None) == (audio is None):
            raise InvalidArgumentError("spectrogram: give either a spectrogram or audio")
        value = spectrogram if audio is None else audio
        return cast(Result, self._run("Reconstruct", value, audio is not None, options, outputs))

    def invert(self, spectrogram: ArrayLike, **options: Any) -> Floats:
        """Audio of shape (..., samples) from a spectrogram of shape (..., bins, frames)."""
        return _taken(self.reconstruct(spectrogram, **options), "audio")

    def phase(self, spectrogram: ArrayLike, **options: Any) -> Floats:
        """The phase of every bin, in radians and in the spectrogram's own convention."""
        return _taken(self.reconstruct(spectrogram, outputs=["phase"], **options), "phase")

    def analyze(self, audio: ArrayLike, *, output: str = "spectrogram",
                **options: Any) -> NDArray[Any]:
        """The "spectrogram", "phase" or "coefficients" of audio of shape (..., samples)."""
        return _taken(self._run("Analyze", audio, True, options, [output]), output)

    def stretch(self, audio: ArrayLike, *, sample_rate: int, rate: float = 1,
                semitones: float = 0, **options: Any) -> Floats:
        """Audio that is `rate` times as fast and `semitones` higher."""
        options.update(sample_rate=sample_rate, rate=rate, semitones=semitones)
        return _taken(self._run("Stretch", audio, True, options), "audio")

    def stream(self, chunks: Iterable[ArrayLike], *, audio: bool = False, output: str = "audio",
               **options: Any) -> Generator[NDArray[Any], None, dict[str, Any]]:
        """Yields `output` as it becomes final, for chunks of frames, or of audio.

        For a server, `chunks` is read from another thread. The generator returns the report.
        """
        config = make_request("Stream", options, [output])
        if not audio:
            chunks = (with_planes_joined(as_array(chunk), config) for chunk in chunks)
        report: Report = {}
        vocabulary = vocabulary_of("Stream")
        with errors_in(vocabulary), \
                contextlib.closing(_streaming.run(self._worker, config, chunks, audio)) as results:
            for result in results:
                report = result.report
                array = getattr(result, output)
                if array is not None and array.size:
                    yield array
        self._warn_of(report, vocabulary)
        return report

    def _run(self, call: str, value: Any, audio: bool, options: Mapping[str, Any],
             outputs: Sequence[str] = ()) -> Result | list[Result]:
        def work(worker: Worker, item: Any, own: Mapping[str, Any]) -> Result:
            request = make_request(call, own, outputs)
            array = as_array(item) if audio else with_planes_joined(as_array(item), request)
            return _route.run(worker, array, call=call, request=request, audio=audio)

        def warned_of(result: Result) -> Result:
            self._warn_of(result.report, vocabulary)
            return result

        vocabulary = self._vocabulary or vocabulary_of(call)
        with errors_in(vocabulary):
            if not _batches.is_list(value, options.get("length")):
                return warned_of(work(self._worker, value, options))
            with contextlib.closing(_batches.run(self._worker, value, options, work)) as results:
                return [warned_of(result) for result in results]

    def _warn_of(self, report: Report, vocabulary: Vocabulary) -> None:
        texts = report.get("warnings", [])
        texts[:] = [in_keywords(text, vocabulary) for text in texts]
        for text in texts:
            self._on_warning(text)


def _taken(result: Result | list[Result], name: str) -> Floats:
    """One array of the result, or for a list of results a list of them. The stub tells which."""
    return cast(Floats, [getattr(item, name) for item in result] if isinstance(result, list)
                else getattr(result, name))
