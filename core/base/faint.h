#pragma once

#include <cmath>
#include <span>

namespace pghi {

// Below this peak, the squares of a spectrum's quiet cells come near the smallest float.
inline constexpr float kFaintPeak = 0x1p-16F;

// Calls work(gain). If the peak is faint, the spans in `parts` are multiplied by `gain` meanwhile,
// which brings it near 1. The gain is a power of two, so nothing is rounded.
template <typename Parts, typename Work>
void WithRescaling(float peak, const Parts& parts, const Work& work) {
  if (!(peak < kFaintPeak) || !std::isnormal(peak)) return work(1.0F);
  const auto amplify = [&](float gain) {
    for (const std::span<float> part : parts) {
      for (float& value : part) value *= gain;
    }
  };
  const float gain = std::ldexp(1.0F, -std::ilogb(peak));
  amplify(gain);
  work(gain);
  amplify(1 / gain);
}

}  // namespace pghi
