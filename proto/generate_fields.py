"""Prints core/options/field_lists.h: the names of the protocol's options, for the core.

The core builds without Protobuf, so the header is kept in the repository. `./dev generate` runs
this, after it has made the Python messages that are read here.
"""
from __future__ import annotations

import textwrap
from typing import Any, Iterator

from pghi.v1 import options_pb2, service_pb2

MESSAGES = [*options_pb2.DESCRIPTOR.message_types_by_name.values(), service_pb2.Seconds.DESCRIPTOR,
            service_pb2.Energies.DESCRIPTOR, service_pb2.Report.DESCRIPTOR,
            service_pb2.StreamConfig.DESCRIPTOR, service_pb2.PlanResponse.DESCRIPTOR]

# The server turns this into options before the core sees the request.
SERVER_ONLY = {"config"}

HEAD = """\
// Generated from proto/pghi/v1 by `./dev generate`. Do not edit it; include fields.h to use it.
// clang-format off

#pragma once

#include <array>
#include <concepts>
#include <string_view>
#include <type_traits>

#include "core/options/job.h"

namespace pghi {

template <typename Enum>
inline constexpr std::array<std::string_view, 0> kNames{};

template <typename T, typename Struct>
concept Is = std::same_as<std::remove_const_t<T>, Struct>;
"""


def wrapped(text: str) -> str:
    return textwrap.fill(text, 100, initial_indent="    ", subsequent_indent="    ",
                         break_on_hyphens=False)


def value_names(enum: Any) -> list[str]:
    """As users spell them, from the value 1 on."""
    prefix = enum.values[0].name.removesuffix("UNSPECIFIED")
    return [value.name.removeprefix(prefix).lower().replace("_", "-") for value in enum.values[1:]]


def names(enum: Any) -> Iterator[str]:
    yield "template <>"
    yield f"inline constexpr auto kNames<{enum.name}> = std::to_array<std::string_view>({{"
    yield wrapped(", ".join(f'"{name}"' for name in ["", *value_names(enum)]) + "});")


def fields(message: Any) -> Iterator[str]:
    yield f"\nvoid ForEachField(Is<{message.name}> auto& s, auto&& visit) {{"
    yield from (f'  visit("{field.name}", s.{field.name});' for field in message.fields
                if field.name not in SERVER_ONLY)
    yield "}"


def main() -> None:
    print(HEAD)
    for enum in options_pb2.DESCRIPTOR.enum_types_by_name.values():
        print(*names(enum), sep="\n")
    for message in MESSAGES:
        print(*fields(message), sep="\n")
    print("\n}  // namespace pghi")


if __name__ == "__main__":
    main()
