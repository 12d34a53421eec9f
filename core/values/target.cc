#include "core/values/target.h"

#include <array>

#include "core/base/faint.h"

namespace pghi {

void Target::Estimate(const float* rows, uint32_t /*random_key*/, float* magnitude,
                      float* /*scratch*/) const {
  std::copy_n(rows, stride_, magnitude);
}

void Target::Project(const float* rows, float* spectrum, float* /*scratch*/) const {
  LineMath().project(rows, stride_, spectrum);
}

void Target::Observe(float* spectrum, float* rows, float* scratch, float added_power) const {
  // The first bins nearly always show that a spectrum is not faint.
  float peak = std::max(added_power > 0 ? 1.0F : 0, LineMath().range(spectrum, kLanes).high);
  if (peak < kFaintPeak) {
    const Range range = LineMath().range(spectrum, 2 * stride_);
    peak = std::max(range.high, -range.low);
  }
  const std::array parts = {std::span(spectrum, 2 * stride_),
                            std::span(rows, StrideFor(this->rows()))};
  WhileRaised(peak, parts, [&](float /*gain*/) {
    float* const magnitude = fixes_magnitudes() ? rows : scratch;
    LineMath().magnitude(spectrum, stride_, magnitude);
    for (Index k = 0; added_power > 0 && k < bins_; ++k)
      magnitude[k] = std::sqrt(magnitude[k] * magnitude[k] + added_power);
    if (magnitude != rows) Apply(scratch, rows);
  });
}

ErrorSum Target::Compare(const float* wanted, float* spectrum, float* observed,
                         float* scratch) const {
  Observe(spectrum, observed, scratch);
  return Distance({wanted, wanted + StrideFor(rows())}, observed);
}

ErrorSum Distance(std::span<const float> reference, const float* other) {
  // The kernel sums floats, so it takes whole vectors, no more than a line's worth at a time.
  constexpr Index kLongestSum = 1 << 13;
  ErrorSum total;
  for (Index first = 0; first < std::ssize(reference); first += kLongestSum) {
    const Index count = std::min(kLongestSum, std::ssize(reference) - first);
    ErrorSum sum;
    if (count % kLanes == 0) sum = LineMath().compare(&reference[first], other + first, count);
    if (!(sum.reference > kFaintPeak * kFaintPeak)) {
      sum = {};
      for (Index i = first; i < first + count; ++i) {
        const double value = reference[i];
        sum += {(value - other[i]) * (value - other[i]), value * value};
      }
    }
    total += sum;
  }
  return total;
}

}  // namespace pghi
