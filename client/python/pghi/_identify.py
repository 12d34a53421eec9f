"""Measures how features are made. It always works in this process."""
from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _embedded
from ._arrays import as_array
from ._errors import InvalidArgumentError, PghiError, warn
from ._extractors import as_features, features_of, stated_rate
from ._requests import scalar
from ._wording import errors_in, in_keywords, vocabulary_of


class Recipe(dict[str, Any]):
    """What `identify` has found: the content of a recipe file, to be given as `config`."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """As JSON, for `--config` and for a server. The file appears whole or not at all."""
        lines = [f'  {json.dumps(key)}: {json.dumps(value, separators=(",", ":"))}'
                 for key, value in self.items()]
        final = Path(path).resolve()
        partial = final.with_name(f".{final.name}.{os.getpid()}.part")
        try:
            partial.write_text("{\n" + ",\n".join(lines) + "\n}\n", "ascii")
            partial.replace(final)
        finally:
            partial.unlink(missing_ok=True)


def _are_alike(first: NDArray[Any], second: NDArray[Any]) -> bool:
    """Whether they differ far less than neighbouring cells do. Cells at a floor say nothing."""
    if first.shape != second.shape or first.size == 0:
        return False
    a, b = (np.nan_to_num(abs(part) if part.dtype.kind == "c" else part.astype(float),
                          posinf=0, neginf=0) for part in (first, second))
    with np.errstate(all="ignore"):
        steps = [np.linalg.norm(np.diff(a, axis=axis)) for axis in range(a.ndim)
                 if a.shape[axis] > 4]
        return bool(steps and np.linalg.norm((a - b)[a > a.min()]) < 0.1 * min(steps))


def identify(features: Any, *, sample_rate: int | None = None,
             audio: ArrayLike | None = None) -> Recipe:
    """The recipe of a function, a torch module or a Transformers extractor, for `config`.

    The function gets a float32 array of samples, and returns their features. In its place,
    `features` may be those of an ordinary recording, which is then given as `audio`.
    """
    if callable(features) == (audio is not None):
        raise InvalidArgumentError("features: give either the function that makes them, or an "
                                   "array of them together with its `audio`")
    sample_rate = stated_rate(features) if sample_rate is None else sample_rate
    if sample_rate is None:
        raise InvalidArgumentError("sample_rate: it is not known; give the rate in Hz at which "
                                   "the features are made")
    rate: int = scalar("sample_rate", sample_rate, "int64")
    library = _embedded.load()
    if isinstance(library, str):
        raise PghiError(f"{library}, which identify needs; install the wheel, or use the command "
                        "`pghi identify`", "UNIMPLEMENTED")
    core, vocabulary = _embedded.Embedded(library, 1), vocabulary_of("Reconstruct")
    if audio is None:
        with errors_in(vocabulary):
            audio = core.probe(rate)
        values = features_of(features, audio, rate)
        known = {"ignores_level": _are_alike(values, features_of(features, audio / 2, rate))}
    else:
        values, known = as_features(features), {}
    with errors_in(vocabulary):
        found = core.identify({"audio": as_array(audio), "features": values,
                               "sample_rate": rate, **known})
    for text in found["warnings"]:
        warn(in_keywords(text, vocabulary))
    return Recipe(json.loads(found["recipe"]))
