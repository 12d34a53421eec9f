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
  // One of the lowest bins nearly always shows that a spectrum is not faint.
  float peak =
      std::abs(spectrum[1]) + std::abs(spectrum[stride_ + 1]) + (added_power > 0 ? 1.0F : 0);
  if (peak < kFaintPeak) {
    const Range range = LineMath().range(spectrum, 2 * stride_);
    peak = std::max(range.high, -range.low);
  }
  const std::array parts = {std::span(spectrum, 2 * stride_),
                            std::span(rows, StrideFor(this->rows()))};
  WithRescaling(peak, parts, [&](float /*gain*/) {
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
  // The kernel takes whole vectors and sums floats, which is exact enough for one line.
  constexpr size_t kLongestLine = 1 << 16;
  ErrorSum sum;
  if (reference.size() % kLanes == 0 && reference.size() <= kLongestLine)
    sum = LineMath().compare(reference.data(), other, std::ssize(reference));
  if (sum.reference > kFaintPeak * kFaintPeak) return sum;
  sum = {};
  for (const double value : reference) {
    const double difference = value - *other++;
    sum += {difference * difference, value * value};
  }
  return sum;
}

}  // namespace pghi
