#include "core/pipeline/tally.h"

#include <cmath>

namespace pghi {

Tally& Tally::operator+=(const Tally& other) {
  convergence += other.convergence;
  inconsistency += other.inconsistency;
  relative_error += other.relative_error;
  asymmetry += other.asymmetry;
  seconds.init += other.seconds.init;
  seconds.refine += other.seconds.refine;
  seconds.synthesis += other.seconds.synthesis;
  iterations = std::max(iterations, other.iterations);
  frames = std::max(frames, other.frames);
  clipped += other.clipped;
  peak = std::max(peak, other.peak);
  any_known |= other.any_known;
  return *this;
}

void Tally::Quantize(int bits, std::span<float> audio) {
  const Range range = LineMath().range(audio.data(), std::ssize(audio));
  peak = std::max({peak, range.high, -range.low});
  if (bits == 0) return;
  const float steps = std::ldexp(1.0F, bits - 1);
  for (float& sample : audio) {
    clipped += std::abs(sample) > 1 ? 1 : 0;
    sample = std::clamp(std::nearbyint(sample * steps), -steps, steps - 1) / steps;
  }
}

double Decibels(const ErrorSum& sum) {
  if (sum.error == 0) return -300;
  return std::clamp(10 * std::log10(sum.error / sum.reference), -300.0, 300.0);
}

void CheckFinite(std::span<const float> result, std::string_view field) {
  if (!LineMath().range(result.data(), std::ssize(result)).finite) {
    Fail(field, "the result overflows float32; scale the input, the window or the filters down");
  }
}

}  // namespace pghi
