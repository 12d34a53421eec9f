"""Lists of arrays that cannot be stacked, whose items are worked on one after another."""
from __future__ import annotations

from typing import Any, Callable, Mapping

import numpy as np

from ._arrays import Result
from ._errors import InvalidArgumentError, PghiError
from ._requests import GIVEN_PHASES

_FOR_EACH_ITEM = ("length", *GIVEN_PHASES)


def is_list(value: Any, length: Any) -> bool:
    """Whether the input is such a list. It is also one if each item is given its own `length`."""
    if not isinstance(value, (list, tuple)) or not all(hasattr(item, "shape") for item in value):
        return False
    return len({tuple(item.shape) for item in value}) > 1 or _has_items(length)


def _has_items(option: Any) -> bool:
    return isinstance(option, (list, tuple)) or np.ndim(option) > 0


def run(items: Any, options: Mapping[str, Any],
        work: Callable[[Any, Mapping[str, Any]], Result]) -> list[Result]:
    """The result of `work` for each item and its own options."""
    apart = [name for name in _FOR_EACH_ITEM if _has_items(options.get(name))]
    for name in apart:
        if len(options[name]) != len(items):
            raise InvalidArgumentError(f"{name}: the input is a list of {len(items)} arrays; give "
                                       "a list with one for each")
    results: list[Result] = []
    for index, item in enumerate(items):
        try:
            own = {name: options[name][index] for name in apart}
            results.append(work(item, {**options, **own}))
            _check_same_size(results[0], results[-1])
        except PghiError as error:
            error.args = (f"{error} (at item {index} of the list)",)
            raise
    return results


def _check_same_size(first: Result, other: Result) -> None:
    """Items that lie the other way round would each be read at an FFT size of its own."""
    sizes = [result.report["transform"]["fft_size"] for result in (first, other)]
    if sizes[0] != sizes[1]:
        raise InvalidArgumentError(
            f"spectrogram: the items imply FFT sizes of {sizes[0]} and {sizes[1]}, but may differ "
            'only in length; if their frames come first, pass layout="frames-bins"')
