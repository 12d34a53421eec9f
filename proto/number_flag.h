// The check of a flag's number, for the command and the server alike.

#pragma once

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <string>

namespace pghi {

// Unlike CLI::Range, it refuses NaN.
inline auto Between(double low, double high) {
  return [=](const std::string& text) {
    double number = 0;
    const bool inside = CLI::detail::lexical_cast(text, number) && number >= low && number <= high;
    return inside ? ""
                  : fmt::format("'{}' is not a number from {:.10g} to {:.10g}", text, low, high);
  };
}

}  // namespace pghi
