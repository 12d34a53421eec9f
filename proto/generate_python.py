"""Prints one of the Python package's two generated files. `./dev generate` runs it for both.

    generate_python.py fields    _fields.py: the protocol's options, for use without Protobuf
    generate_python.py stub      __init__.pyi: the calls with every keyword, for editors and mypy
"""
from __future__ import annotations

import inspect
import sys
import textwrap
from typing import Any, Iterable, Iterator

import pghi
from generate_fields import value_names
from pghi._calls import Calls
from pghi._requests import keywords_of
from pghi.v1 import array_pb2, service_pb2

NOTICE = "Generated from proto/pghi/v1 by `./dev generate`. Do not edit it."
REQUESTS: dict[str, Any] = {
    "Reconstruct": service_pb2.ReconstructRequest, "Analyze": service_pb2.AnalyzeRequest,
    "Stretch": service_pb2.StretchRequest, "Stream": service_pb2.StreamConfig}
GROUPS = ("transform", "values", "method", "stretch")
# Beside the groups. The package fills in the requests' other fields itself.
KEYWORDS = ("known_phase", "known_mask", "initial_phase", "sample_bits", "lookahead", "config")

CALL_OF = {"reconstruct": "Reconstruct", "invert": "Reconstruct", "phase": "Reconstruct",
           "analyze": "Analyze", "stretch": "Stretch", "stream": "Stream"}
# Where the other keywords of these go.
PASSED_TO = {pghi.mfcc_to_audio: pghi.mel_to_audio, pghi.AsyncClient.__init__: pghi.Client.__init__}
TYPES = {"int32": "_Int", "int64": "_Int", "uint64": "_Int", "double": "_Float", "bool": "_Bool",
         "floats": "_Array", "array": "_Array"}
OWN_TYPES = {"window": "_Window | _Array", "length": "_Int | Sequence[int]", "config": "object"}

STUB_HEAD = f"""\
# {NOTICE}
# A list of arrays is also an ArrayLike, so each pair of overloads overlaps.
# mypy: disable-error-code="misc"
from typing import (Any, AsyncGenerator, AsyncIterable, Generator, Iterable, Literal, Protocol,
                    Sequence, SupportsFloat, SupportsIndex, overload)

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._arrays import Floats
from ._client import File, Trace"""

STUB_TYPES = """\
__version__: str

class _Shaped(Protocol):
    @property
    def shape(self) -> Any: ...

_Array = ArrayLike | None
_Bool = bool | np.bool_ | None
_Float = SupportsFloat | None
_Int = SupportsIndex | None"""


def wrapped(start: str, items: Iterable[str], end: str, indent: str = "",
            hang: str = "    ") -> str:
    """Breaks lines only between the items."""
    text = ", ".join(item.replace(" ", "\0") for item in items) + end.replace(" ", "\0")
    lines = textwrap.fill(start.replace(" ", "\0") + text, 100, initial_indent=indent,
                          subsequent_indent=indent + hang, break_on_hyphens=False,
                          break_long_words=False)
    return lines.replace("\0", " ")


def quoted(names: Iterable[str]) -> list[str]:
    return [f'"{name}"' for name in names]


def entry(field: Any) -> str:
    if field.enum_type is not None:
        values = wrapped("", quoted(value_names(field.enum_type)), "),", 12 * " ", hang="")
        return f'        "{field.name}": (\n{values}'
    names = {getattr(field, "TYPE_" + name.upper()): name
             for name in ("int32", "int64", "uint64", "double", "bool", "string")}
    kind = ("group" if field.name in GROUPS else "array" if field.message_type is not None
            else "floats" if field.label == field.LABEL_REPEATED else names[field.type])
    return f'        "{field.name}": "{kind}",'


def table(name: str, messages: dict[str, list[Any]]) -> Iterator[str]:
    yield f"\n{name}: dict[str, dict[str, Any]] = {{"
    for key, message_fields in messages.items():
        yield f'    "{key}": {{'
        yield from map(entry, message_fields)
        yield "    },"
    yield "}"


def fields() -> Iterator[str]:
    yield f'"""{NOTICE}\n'
    yield "A field's kind is the name of its type, or for an enum those of its values from 1 on."
    yield '"""\nfrom typing import Any\n'
    yield "DTYPES = {"
    for number, name in enumerate(value_names(array_pb2.DType.DESCRIPTOR), 1):
        yield f'    "{name}": {number},'
    yield "}"
    groups = service_pb2.StreamConfig.DESCRIPTOR.fields_by_name
    yield from table("GROUPS", {name: list(groups[name].message_type.fields) for name in GROUPS})
    yield from table("REQUESTS", {
        call: [field for field in message.DESCRIPTOR.fields if field.name in GROUPS + KEYWORDS
               and (call, field.name) != ("Stream", "stretch")]
        for call, message in REQUESTS.items()})


def alias(keyword: str) -> str:
    return "_" + keyword.title().replace("_", "")


def type_of(keyword: str, kind: Any) -> str:
    return OWN_TYPES.get(keyword) or (alias(keyword) if isinstance(kind, tuple) else TYPES[kind])


def parameters(function: Any) -> tuple[dict[str, str], dict[str, str]]:
    """The text of the positional parameters and the keywords, with those of `**` spelled out."""
    positional, keywords = {}, {}
    for name, part in inspect.signature(function).parameters.items():
        text = name if part.annotation is part.empty else f"{name}: {part.annotation}"
        if name == "length":
            text = f"{name}: {OWN_TYPES[name]}"
        text += "" if part.default is part.empty else " = ..."
        if part.kind == part.KEYWORD_ONLY:
            keywords[name] = text
        elif part.kind != part.VAR_KEYWORD:
            positional[name] = "*" + text if part.kind == part.VAR_POSITIONAL else text
        elif function in PASSED_TO:
            keywords = {**parameters(PASSED_TO[function])[1], **keywords}
        else:
            for keyword, (_, kind) in keywords_of(CALL_OF[function.__name__]).items():
                keywords.setdefault(keyword, f"{keyword}: {type_of(keyword, kind)} = ...")
    if function.__name__ in CALL_OF and "self" not in positional:  # It passes them to the method.
        keywords.update(parameters(getattr(Calls, function.__name__))[1])
    return positional, keywords


def definitions(function: Any, indent: str = "") -> Iterator[str]:
    """A call that takes an array also takes a list of them, and then returns one."""
    positional, keywords = parameters(function)
    result = inspect.signature(function).return_annotation
    forms = [(positional, result)]
    for name, text in positional.items():
        if text.startswith(f"{name}: ArrayLike"):
            forms.insert(0, ({**positional, name: f"{name}: Sequence[_Shaped]"},
                             f"Sequence[{result}]"))
    start = f"{'async ' * inspect.iscoroutinefunction(function)}def {function.__name__}("
    summary = (function.__doc__ or "").partition("\n")[0]
    for first, returned in forms:
        if len(forms) > 1:
            yield indent + "@overload"
        items = [*first.values(), *(["*", *keywords.values()] if keywords else [])]
        yield wrapped(start, items, f") -> {returned}:", indent)
        yield f'{indent}    """{summary}"""' if summary else indent + "    ..."


def stub() -> Iterator[str]:
    yield STUB_HEAD
    members = {name: getattr(pghi, name) for name in pghi.__all__}
    clients = (pghi.AsyncClient, pghi.Client)
    for name, member in members.items():
        if inspect.isclass(member) and member not in clients:
            yield f"from {member.__module__.removeprefix('pghi')} import {name} as {name}"
    yield "\n" + wrapped("__all__ = [", quoted(members), "]")
    yield STUB_TYPES
    for keyword, (_, kind) in keywords_of("Reconstruct").items():
        if isinstance(kind, tuple):
            yield wrapped(f"{alias(keyword)} = Literal[", quoted(kind), "] | None")
    for name, member in members.items():
        if inspect.isfunction(member):
            yield ""
            yield from definitions(member)
        elif member in clients:
            yield f'\nclass {name}:\n    """{member.__doc__}"""'
            for method, function in inspect.getmembers(member, inspect.isfunction):
                if method != "__reduce__" and (method.endswith("__") or method[0] != "_"):
                    yield from definitions(function, 4 * " ")


if __name__ == "__main__":
    print(*{"fields": fields, "stub": stub}[sys.argv[1]](), sep="\n")
