#pragma once

#include <cmath>

namespace pghi {

// The distance between the ticks of an axis: the least of 1, 2 and 5 times a power of ten that is
// at least this.
inline double RoundStep(double least) {
  const double power = std::pow(10, std::floor(std::log10(least)));
  return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

}  // namespace pghi
