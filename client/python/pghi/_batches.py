"""Lists of arrays that cannot be stacked, so that each item is a job of its own."""
from __future__ import annotations

import contextlib
from typing import Any, Callable, Generator, Mapping

import numpy as np

from ._arrays import Result
from ._errors import InvalidArgumentError, PghiError
from ._requests import GIVEN_PHASES
from ._worker import Worker

_FOR_EACH_ITEM = ("length", *GIVEN_PHASES)


def is_list(value: Any, length: Any) -> bool:
    """Whether the input is such a list. It is also one if each item is given its own `length`."""
    if not isinstance(value, (list, tuple)) or not all(hasattr(item, "shape") for item in value):
        return False
    return len({tuple(item.shape) for item in value}) > 1 or _has_items(length)


def _has_items(option: Any) -> bool:
    return isinstance(option, (list, tuple)) or np.ndim(option) > 0


def run(worker: Worker, items: Any, options: Mapping[str, Any],
        work: Callable[[Worker, Any, Mapping[str, Any]], Result]
        ) -> Generator[Result, None, None]:
    """Yields the result of `work` for each item and its own options."""
    apart = [name for name in _FOR_EACH_ITEM if _has_items(options.get(name))]
    for name in apart:
        if len(options[name]) != len(items):
            raise InvalidArgumentError(f"{name}: the input is a list of {len(items)} arrays; give "
                                       "a list with one for each")

    def work_on(own: Worker, index: int) -> Result:
        return work(own, items[index],
                    {**options, **{name: options[name][index] for name in apart}})

    first = None
    with contextlib.closing(worker.map(work_on, range(len(items)))) as results:
        for index in range(len(items)):
            try:
                result = next(results)
                _check_same_size(first := first or result, result)
            except PghiError as error:
                error.args = (f"{error} (at item {index} of the list)",)
                raise
            yield result


def _check_same_size(first: Result, other: Result) -> None:
    """Items that lie the other way round would each be read at a size of its own."""
    if first.report["transform"].get("cqt"):
        name, what = "cqt_bins", "have {} and {} constant-Q bins"
    else:
        name, what = "fft_size", "imply FFT sizes of {} and {}"
    sizes = [result.report["transform"][name] for result in (first, other)]
    if sizes[0] != sizes[1]:
        raise InvalidArgumentError(
            f"spectrogram: the items {what.format(*sizes)}, but may differ only in length; "
            'if their frames come first, pass layout="frames-bins"')
