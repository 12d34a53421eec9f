"""Between requests and results on one side, and the protocol's messages on the other."""
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import ARRAYS, DTYPE_NUMBERS, Result, narrowed
from ._fields import GROUPS
from ._requests import Request
from .v1 import array_pb2

_ENUMS = {name: kind for group in GROUPS.values() for name, kind in group.items()
          if isinstance(kind, tuple)}
LISTS = ("stored_range", "value_range", "mean", "std")


def _put_array(array: NDArray[Any], message: Any) -> None:
    if array.dtype.kind in "fc" and array.dtype.itemsize > 4:
        # Values too faint for float32 are sent as they are, or they would pass for silence.
        narrow = narrowed(array)
        array = narrow if narrow.any() or not array.any() else array
    message.shape[:] = array.shape
    message.dtype = DTYPE_NUMBERS[array.dtype]
    message.column_major = bool(array.flags.f_contiguous)
    message.data = array.tobytes("F" if message.column_major else "C")


def filled(message: Any, request: Request) -> Any:
    """Returns the message, with the request's fields set."""
    for name, value in request.items():
        field = message.DESCRIPTOR.fields_by_name[name]
        if isinstance(value, dict):
            filled(getattr(message, name), value).SetInParent()
        elif field.message_type is not None:
            _put_array(value, getattr(message, name))
        elif isinstance(value, (np.ndarray, tuple)):
            getattr(message, name).extend(np.ravel(value).tolist())
        elif field.enum_type is not None:
            setattr(message, name, 1 + _ENUMS[name].index(value))
        else:
            setattr(message, name, value.decode() if isinstance(value, bytes) else value)
    return message


def _take_array(message: Any) -> NDArray[Any]:
    dtype = "<c8" if message.dtype == array_pb2.DTYPE_COMPLEX64 else "<f4"
    return np.frombuffer(message.data, dtype).reshape(tuple(message.shape)).copy()


def to_dict(message: Any) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for field in message.DESCRIPTOR.fields:
        value = getattr(message, field.name)
        if field.message_type is not None:
            result[field.name] = to_dict(value)
        elif field.enum_type is not None:
            names = _ENUMS[field.name]
            if value != 0:  # A newer server may know more values.
                result[field.name] = names[value - 1] if 0 < value <= len(names) else "unknown"
        elif field.name == "warnings" or (field.name in LISTS and value):
            result[field.name] = list(value)
        elif np.isscalar(value) and (not field.containing_oneof or message.HasField(field.name)):
            result[field.name] = value
    return result


def take_result(response: Any) -> Result:
    result = Result(report=to_dict(response.report) if response.HasField("report") else {})
    for name in ARRAYS:
        if name in response.DESCRIPTOR.fields_by_name and response.HasField(name):
            message = getattr(response, name)
            setattr(result, name, _take_array(getattr(message, "samples", message)))
    return result
