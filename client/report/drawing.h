// What the charts, the pictures and the plot share.

#pragma once

#include <fmt/format.h>
#include <cmath>
#include <string>

namespace pghi {

// `anchor` is start, middle or end. The text is not escaped, so it must be our own.
inline std::string SvgText(double x, double y, const char* anchor, const std::string& text) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", x, y, anchor,
                     text);
}

// The distance between the ticks of an axis: the least of 1, 2 and 5 times a power of ten that is
// at least this.
inline double RoundStep(double least) {
  const double power = std::pow(10, std::floor(std::log10(least)));
  return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

}  // namespace pghi
