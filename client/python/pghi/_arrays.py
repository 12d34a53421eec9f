"""From what a caller passes to NumPy arrays, and what a call returns."""
from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidArgumentError
from ._fields import DTYPES

Floats = NDArray[np.float32]

ARRAYS = ("audio", "phase", "coefficients", "spectrogram")
DTYPE_NUMBERS = {np.dtype(name): number for name, number in DTYPES.items()}


@dataclasses.dataclass
class Result:
    """The arrays asked for, and a report with the keys of the command's --json."""

    audio: NDArray[np.float32] | None = None
    phase: NDArray[np.float32] | None = None
    coefficients: NDArray[np.complex64] | None = None
    spectrogram: NDArray[np.float32] | None = None
    report: dict[str, Any] = dataclasses.field(default_factory=dict)


def narrowed(array: NDArray[Any]) -> NDArray[Any]:
    """In float32, which the core works in. What is too large becomes infinite, and is refused."""
    with np.errstate(over="ignore", under="ignore"):
        return array.astype("<c8" if array.dtype.kind == "c" else "<f4", copy=False)


def _from_tensor(tensor: Any) -> Any:
    tensor = tensor.detach().cpu().resolve_conj().resolve_neg()
    return tensor.float() if "bfloat16" in str(tensor.dtype) else tensor


def as_array(value: Any) -> NDArray[Any]:
    """Takes tensors too, on any device and with or without gradients. It copies only if it must."""
    if hasattr(value, "detach"):
        value = _from_tensor(value)
    elif isinstance(value, (list, tuple)) and value and hasattr(value[0], "detach"):
        value = [as_array(item) for item in value]
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise InvalidArgumentError(f"the input is no array: {error}") from None
    if array.dtype in DTYPE_NUMBERS:
        return array
    if array.dtype.kind not in "biufc":
        raise InvalidArgumentError(f"an array of {array.dtype} is no input; give numbers")
    little = array.dtype.newbyteorder("<")
    return array.astype(little) if little in DTYPE_NUMBERS else narrowed(array)
