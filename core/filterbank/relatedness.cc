#include "core/filterbank/relatedness.h"

#include <cmath>
#include <utility>

namespace pghi {

// Two recordings may have the same spectrum on the whole, but they do not rise and fall together.
// So this correlates the changes from frame to frame, on a scale that lets quiet rows count too.
bool Related(const Plane& own, const Plane& mix, Index channels) {
  constexpr double kLeastCorrelation = 0.25;
  double together = 0;
  double of_own = 0;
  double of_others = 0;
  for (Index row = 0; row < own.frames(); ++row) {
    const auto roots = [&](Index frame) {
      const float others = static_cast<float>(channels) * mix[row][frame] - own[row][frame];
      return std::pair(std::sqrt(own[row][frame]), std::sqrt(std::max(0.0F, others)));
    };
    auto before = roots(0);
    for (Index frame = 1; frame < own.columns(); ++frame) {
      const auto now = roots(frame);
      const double a = now.first - before.first;
      const double b = now.second - before.second;
      together += a * b;
      of_own += a * a;
      of_others += b * b;
      before = now;
    }
  }
  return together >= kLeastCorrelation * std::sqrt(of_own * of_others);
}

}  // namespace pghi
