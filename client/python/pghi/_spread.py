"""Spreads the items of one batch over replicas. The rule is that of client/library/spread.h.

The batch is cut into parts of whole items, and each part is a job of its own. So a part that loses
its replica is all that is done again. An analysis is never cut, since its time is that of the
transport, and since some scales need the whole array.
"""
from __future__ import annotations

import contextlib
import math
import re
from typing import Any, Sequence

import numpy as np
from numpy.typing import NDArray

from . import _route
from ._arrays import ARRAYS, Result
from ._axes import layout_of, linked_channels
from ._errors import InvalidArgumentError
from ._requests import Request
from ._worker import Report, Worker

# In values. A smaller batch is done before its parts would have been sent.
_SMALLEST_BATCH = 1 << 19
_USUAL_PART = 1 << 20
_WEIGHTS = {"spectral_convergence_db": "target", "inconsistency_db": "coefficients",
            "relative_error_db": "audio"}


def run(worker: Worker, call: str, request: Request, array: NDArray[Any], audio: bool) -> Result:
    """As `_route.run`, but in parts if that is worth it."""
    if (worker.jobs > 1 and call != "Analyze" and array.size >= _SMALLEST_BATCH
            and array.ndim > (1 if audio else 2) and not _route.gives_phase(request)):
        # Values are judged against the peak of the whole batch, and errors name their place in it.
        with contextlib.suppress(InvalidArgumentError):
            if result := _in_parts(worker, call, request, array, audio):
                return result
    return _route.run(worker, call, request, array, audio)


def _in_parts(worker: Worker, call: str, request: Request, array: NDArray[Any],
              audio: bool) -> Result | None:
    channels_last = layout_of(worker, request).endswith("-channels")
    axis = -2 if audio else -1 if channels_last else -3
    channels = array.shape[axis]
    if not channels_last:
        channels = linked_channels(request, audio, channels)
    # An axis of length 1 next to the frames or samples keeps the items of a part apart.
    apart = channels == 1 and not channels_last
    sets = np.expand_dims(array, axis) if apart else array
    leading = sets.shape[:-2 if audio else -3]
    count = math.prod(leading)
    if count < 2:
        return None
    step = max(1, min(round(_USUAL_PART * count / array.size), math.ceil(count / worker.jobs)))
    parts = [range(first, min(count, first + step)) for first in range(0, count, step)]

    def work(own: Worker, part: range) -> Result:
        return _route.run(own, call, request, sets[np.unravel_index(part, leading)], audio)

    whole, reports = Result(), []
    with contextlib.closing(worker.map(work, parts)) as results:
        for part, result in zip(parts, results):
            reports.append(result.report)
            for name in ARRAYS:
                if (piece := getattr(result, name)) is None:
                    continue
                inner = piece.shape[2 if apart else 1:]
                if getattr(whole, name) is None:
                    setattr(whole, name, np.empty(leading + inner, piece.dtype))
                getattr(whole, name).reshape(count, -1)[part.start:part.stop] = piece.reshape(
                    len(part), -1)
    whole.report = _pooled_report(
        reports, [range(part.start * channels, part.stop * channels) for part in parts])
    return whole


def _pooled_report(reports: Sequence[Report], parts: Sequence[range]) -> Report:
    pooled = dict(reports[0], channels=parts[-1].stop, warnings=_pooled_warnings(reports, parts),
                  iterations=max(report["iterations"] for report in reports))
    pooled["method"].setdefault("channels", "independent")
    for group in ("seconds", "energies"):
        pooled[group] = {name: sum(report[group][name] for report in reports)
                         for name in pooled[group]}
    for measure in _WEIGHTS.keys() & pooled.keys():
        weight = _WEIGHTS[measure]
        if pooled["energies"][weight] > 0:
            error = sum(report["energies"][weight] * 10 ** (report[measure] / 10)
                        for report in reports)
            pooled[measure] = 10 * math.log10(max(1e-30, error / pooled["energies"][weight]))
        else:  # Release 7447326 gives no weights.
            pooled[measure] = max(report[measure] for report in reports)
    return pooled


def _pooled_warnings(reports: Sequence[Report], parts: Sequence[range]) -> list[str]:
    """Warnings that differ only in their numbers are given once."""
    kinds: dict[str, list[tuple[str, range]]] = {}
    for report, part in zip(reports, parts):
        for text in report["warnings"]:
            kinds.setdefault(re.sub("[^a-z]", "", text), []).append((text, part))
    warnings = []
    for (text, part), *others in kinds.values():
        if sum(other == text for other, _ in others) < len(parts) - 1:
            more = f", and likewise in {len(others)} more" if others else ""
            text += f" (in the part of the batch from channel {part[0]} to {part[-1]}{more})"
        warnings.append(text)
    return warnings
