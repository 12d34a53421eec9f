// The check of a flag's number, for the command and the server alike.

#pragma once

#include <fmt/format.h>

#include <cstdlib>
#include <string>

namespace pghi {

// Unlike CLI::Range, it refuses NaN.
inline auto Between(double low, double high) {
  return [=](const std::string& text) {
    char* end = nullptr;
    const double number = std::strtod(text.c_str(), &end);
    const bool inside = !text.empty() && *end == '\0' && number >= low && number <= high;
    return inside ? ""
                  : fmt::format("'{}' is not a number from {:.10g} to {:.10g}", text, low, high);
  };
}

}  // namespace pghi
