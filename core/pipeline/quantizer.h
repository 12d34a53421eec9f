#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "core/base/fail.h"
#include "core/base/index.h"

namespace pghi {

// Rounds audio to what an integer format will hold, and keeps count of the clipping.
class Quantizer {
 public:
  explicit Quantizer(int bits) : steps_(bits == 0 ? 0 : std::ldexp(1.0F, bits - 1)) {}

  void Apply(std::span<float> audio) {
    if (steps_ == 0) return;
    for (float& sample : audio) {
      peak_ = std::max(peak_, std::abs(sample));
      clipped_ += std::abs(sample) > 1 ? 1 : 0;
      sample = std::clamp(std::nearbyint(sample * steps_), -steps_, steps_ - 1) / steps_;
    }
  }

  void Warn(Warnings& warnings) const {
    if (clipped_ == 0) return;
    warnings.push_back(fmt::format(
        "{} samples were clipped, since the audio peaks at {:.3g}; float output keeps them",
        clipped_, peak_));
  }

 private:
  float steps_;
  float peak_ = 0;
  Index clipped_ = 0;
};

}  // namespace pghi
