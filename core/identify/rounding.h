// From measured numbers to those that someone would have typed.

#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace pghi::identify {

inline constexpr int kMostDigits = 7;  // That a float holds.

// The nearest number with this many significant digits.
inline double WithDigits(double value, int digits) {
  if (value == 0 || !std::isfinite(value)) return value;
  const double shift = digits - 1 - std::floor(std::log10(std::abs(value)));
  const double factor = std::pow(10, std::abs(shift));
  return shift > 0 ? std::round(value * factor) / factor : std::round(value / factor) * factor;
}

// The fewest significant digits of a number within `tolerance` of the value. Zero has none.
inline int DigitsOf(double value, double tolerance) {
  if (std::abs(value) <= tolerance) return 0;
  int digits = 1;
  while (digits < kMostDigits && std::abs(WithDigits(value, digits) - value) > tolerance) ++digits;
  return digits;
}

// That number.
inline double Roundest(double value, double tolerance) {
  const int digits = DigitsOf(value, tolerance);
  return digits == 0 ? 0 : WithDigits(value, digits);
}

// It is zero if there are no values.
inline double Median(std::vector<double> values) {
  if (values.empty()) return 0;
  std::ranges::nth_element(values, values.begin() + std::ssize(values) / 2);
  return values[values.size() / 2];
}

}  // namespace pghi::identify
