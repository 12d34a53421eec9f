"""The `config` keyword: a recipe, a model's own configuration, or a torchaudio transform."""
from __future__ import annotations

import codecs
import json
import os
from pathlib import Path
from typing import Any, Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from ._arrays import narrowed
from ._errors import InvalidArgumentError
from ._torchaudio import options_of

_LARGEST = 4 << 20  # The server's limit of 1 MiB, in the widest encoding.
_MARKS = [(codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
          (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")]


def _file_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST + 1)
    except OSError as error:
        raise InvalidArgumentError(f"config: {error.strerror}; give the path of a JSON or YAML "
                                   "file, or a dict") from None
    if not 0 < len(content) <= _LARGEST:
        raise InvalidArgumentError("config: the file is empty or larger than 1 MiB; give the "
                                   "model's JSON or YAML, not its weights")
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    return content.decode(encoding, "replace")


def _plain(value: Any) -> Any:
    """For what the json module cannot write: arrays, other mappings and lists, and paths."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    return list(value) if isinstance(value, Iterable) else str(value)


def with_planes_joined(array: NDArray[Any], request: Mapping[str, Any]) -> NDArray[Any]:
    """As complex values, if the request's recipe says that an axis holds their two parts."""
    text = request.get("config", b"")
    if b'"planes_axis"' not in text or array.dtype.kind == "c":
        return array
    try:
        axis = json.loads(text)["planes_axis"]
    except (ValueError, LookupError, TypeError, RecursionError):
        return array  # The core says what is wrong with it.
    if axis not in (-1, -3):
        return array
    if array.ndim < 3 or array.shape[int(axis)] != 2:
        raise InvalidArgumentError(f"spectrogram: by its recipe, axis {axis} holds real and "
                                   f"imaginary parts, but its shape is {array.shape}; give both")
    planes = np.ascontiguousarray(np.moveaxis(narrowed(array), int(axis), -1))
    return planes.view("<c8")[..., 0]


def read_config(options: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the options with `config` as text, or replaced by the options that it stands for."""
    config = options["config"]
    given = {name: value for name, value in options.items() if value is not None}
    if isinstance(config, (str, os.PathLike)):
        return {**given, "config": _file_text(Path(config))}
    if hasattr(config, "to_dict"):  # As Transformers' feature extractors and Coqui's configs have.
        config = config.to_dict()
    if isinstance(config, Mapping):
        return {**given, "config": json.dumps(dict(config), default=_plain, skipkeys=True,
                                              separators=(",", ":"))}
    implied = options_of(config)
    if "window" in given or "window_samples" in given:
        del implied["window"]
    if given.get("scale", implied["scale"]) != implied["scale"]:
        implied.update(floor=None, std=None, reference=None)
    if given.get("mel_bands") == 0:
        implied.pop("mel_filters", None)
    return {**implied, **given, "config": None}
