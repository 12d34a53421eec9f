// The names of the options' fields and values, as the protocol and JSON spell them. Conversions
// are written once against two lists, which are generated from the protocol:
//
//   kNames<Enum>[value]           The name of an enum's value; kUnspecified has the empty one.
//   ForEachField(options, visit)  Calls visit(name, field) for each field of a struct.

#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/fail.h"
#include "core/options/field_lists.h"

namespace pghi {

template <typename Enum>
std::string_view NameOf(Enum value) {
  const auto index = static_cast<size_t>(value);
  return index < kNames<Enum>.size() ? kNames<Enum>[index] : "unknown";
}

template <typename Enum>
std::optional<Enum> FromName(std::string_view name) {
  for (size_t index = 1; index < kNames<Enum>.size(); ++index) {
    if (kNames<Enum>[index] == name) return static_cast<Enum>(index);
  }
  return std::nullopt;
}

// Refuses a value that has no name.
template <typename Enum>
void CheckEnum(std::string_view field, Enum value) {
  CheckEnum(field, value, static_cast<Enum>(kNames<Enum>.size() - 1));
}

// The full names, such as "transform.hop", of the fields that are set and for which chosen(name)
// holds.
template <typename Struct, typename Chosen>
std::vector<std::string> SetFields(std::string_view group, const Struct& given,
                                   const Chosen& chosen) {
  std::vector<std::string> fields;
  ForEachField(given, [&]<typename T>(std::string_view name, const T& value) {
    if (value != T{} && chosen(name)) fields.push_back(fmt::format("{}.{}", group, name));
  });
  return fields;
}

template <typename T>
inline constexpr bool kIsOptional = false;
template <typename T>
inline constexpr bool kIsOptional<std::optional<T>> = true;

}  // namespace pghi
