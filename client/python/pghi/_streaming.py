"""Streams, for live chunks and for arrays too large for one message."""
from __future__ import annotations

import contextlib
import itertools
from typing import Any, Generator, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ._connection import Connection
from ._messages import ARRAYS, Result, as_array, put_array, take_result
from .v1 import options_pb2, service_pb2

_VALUES_PER_CHUNK = 1 << 18


def _frames_first(transform: Any) -> bool:
    if transform.layout:
        return bool(transform.layout == options_pb2.LAYOUT_FRAMES_BINS)
    return bool(transform.convention == options_pb2.CONVENTION_TENSORFLOW)


def _time_axis(config: Any, audio: bool) -> int:
    return -2 if not audio and _frames_first(config.transform) else -1


def _shaped(chunk: Any, config: Any, audio: bool) -> NDArray[Any]:
    """A vector of bins is one frame."""
    array = as_array(chunk)
    if array.ndim == 0 or (array.ndim == 1 and not audio):
        return np.expand_dims(np.atleast_1d(array), _time_axis(config, audio))
    return array


def _chunk_length(limits: Any, report: Any, config: Any, audio: bool) -> int:
    """Frames or samples in a message, so that it and its reply stay well within the limits."""
    budget = min(_VALUES_PER_CHUNK, limits.message_bytes // 20, limits.coefficients // 2,
                 limits.samples // 2)
    per_step = report.transform.fft_size // 2 + 1
    if audio:
        slowdown = 16 if config.HasField("stretch") else 1
        per_step = max(1, slowdown * per_step / report.transform.hop)
    return max(1, int(budget / per_step / report.channels))


def run(connection: Connection, config: Any, chunks: Iterable[Any],
        audio: bool) -> Generator[Result, None, None]:
    """Yields each reply, with the leading axes of the first chunk. Cuts up large chunks."""
    remaining = iter(chunks)
    head = next(remaining, None)
    if head is None:
        return
    first = _shaped(head, config, audio)
    axis = _time_axis(config, audio)
    leading = first.shape[:-1 if audio else -2]
    config.channels = int(np.prod(leading))
    if not audio:
        config.rows = first.shape[-1 if axis == -2 else -2]
    limits = connection.limits()

    def requests(opening: Any) -> Iterator[Any]:
        step = _chunk_length(limits, opening.report, config, audio)
        for chunk in itertools.chain([first], remaining):
            array = _shaped(chunk, config, audio)
            for piece in np.split(array, range(step, array.shape[axis], step), axis):
                request = service_pb2.ReconstructStreamRequest()
                put_array(piece, request.audio if audio else request.frames)
                yield request

    replies = connection.stream(service_pb2.ReconstructStreamRequest(config=config), requests)
    with contextlib.closing(replies):
        for result in map(take_result, replies):
            for name in ARRAYS:
                array = getattr(result, name)
                if array is not None:
                    setattr(result, name, array.reshape(leading + array.shape[1:]))
            yield result


def run_whole(connection: Connection, config: Any, array: NDArray[Any], audio: bool) -> Result:
    parts = list(run(connection, config, [array], audio))
    whole = Result(report=parts[-1].report)
    for name in ARRAYS:
        if getattr(parts[-1], name) is not None:
            pieces = [getattr(part, name) for part in parts[1:]]
            setattr(whole, name, np.concatenate(pieces, _time_axis(config, name == "audio")))
    return whole
