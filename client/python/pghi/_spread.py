"""Spreads the items of one batch over replicas.

The batch is cut into parts of whole items, and each part is a job of its own. So a part that loses
its replica is all that is done again.
"""
from __future__ import annotations

import contextlib
import math
import re
from typing import Any, Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ._arrays import ARRAYS, Result
from ._worker import Plan, Report, Worker

_WEIGHTS = {"spectral_convergence_db": "target", "inconsistency_db": "coefficients",
            "relative_error_db": "audio"}


def run(worker: Worker, plan: Plan, array: NDArray[Any], audio: bool,
        work: Callable[[Worker, NDArray[Any]], Result]) -> Result:
    """The array has its channels first. `work` does the job on a part of it."""
    channels, count, step = plan["channels"], plan["items"], plan["part_items"]
    axis = -2 if audio else -3
    # An axis of length 1 next to the frames or samples keeps the items of a part apart.
    apart = channels == 1
    items = np.expand_dims(array, axis) if apart else array
    leading = items.shape[:axis]
    parts = [range(first, min(count, first + step)) for first in range(0, count, step)]

    def work_on(own: Worker, part: range) -> Result:
        return work(own, items[np.unravel_index(part, leading)])

    whole, reports = Result(), []
    with contextlib.closing(worker.map(work_on, parts)) as results:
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
        else:  # Silence has no weights, and some servers give none.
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
