#pragma once

#include <fmt/ranges.h>

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "pghi/error.h"

namespace pghi {

using Warnings = std::vector<std::string>;

// The last piece of advice, wherever it is in doubt how a spectrogram was made.
inline constexpr std::string_view kTryIdentify =
    "or have `pghi identify` measure the recipe from the code that makes the features";

// Refuses the input. `field` is the path in the request, such as "transform.hop".
template <typename... Args>
[[noreturn]] void Fail(std::string_view field, fmt::format_string<Args...> text, Args&&... args) {
  throw Error(ErrorCode::kInvalidArgument,
              std::string(field) + ": " + fmt::format(text, std::forward<Args>(args)...));
}

// Warns of an option that was given but changes nothing.
inline void WarnOfIdle(std::string_view field, std::string_view reason, Warnings& warnings) {
  warnings.push_back(fmt::format("{}: it has no effect, because {}", field, reason));
}

// Refuses NaN too.
template <typename T, typename Bound>
void CheckRange(std::string_view field, const T& value, Bound low, Bound high) {
  if (!(value >= low && value <= high)) {
    Fail(field, "{} is out of range; use a value from {} to {}", value, low, high);
  }
}

template <typename T, typename Bound>
void CheckRange(std::string_view field, const std::optional<T>& value, Bound low, Bound high) {
  if (value) CheckRange(field, *value, low, high);
}

// An enum that came over the wire may hold any number.
template <typename Enum>
void CheckEnum(std::string_view field, Enum value, Enum last) {
  if (value < Enum{} || value > last) {
    Fail(field, "{} is not a value that this version knows", static_cast<int>(value));
  }
}

// The first value that is not kUnspecified.
template <typename Enum, typename... More>
Enum FirstSet(Enum first, More... more) {
  for (const Enum value : {first, more...}) {
    if (value != Enum{}) return value;
  }
  return Enum{};
}

}  // namespace pghi
