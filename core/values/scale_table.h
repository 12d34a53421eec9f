// The scales that values may be on. A new scale is one more entry in this table.

#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/base/index.h"
#include "pghi/options.h"

namespace pghi {

// How a value stands for q, the magnitude of a bin or band raised to the power 1 or 2.
struct ScaleEntry {
  Scale scale;
  Index power = 1;          // The usual one for bins...
  Index mel_power = power;  // ...and for mel bands.
  bool fixed_power = false;
  double reference = 0;  // The usual one, or zero if the scale has none.

  // A logarithm has ln(q / reference) = slope * value + offset. Analysis first raises q to `floor`.
  double slope = 0;
  double offset = 0;
  double floor = 0;
  bool of_magnitude = false;  // The slope and the floor are the magnitude's, whatever the power.
  float depth = 0;            // Analysis raises every value to at most this far below the largest.

  // Any other curve has q / reference = decode(value). Without one, the value is q.
  float (*decode)(float) = nullptr;
  float (*encode)(float) = nullptr;
  // The values are pixels up to this one, of samples in the range of int16, and the first row is
  // the highest band. Analysis takes the largest q for the reference, unless one is given.
  float white = 0;
};

// clang-format off
inline constexpr std::array kScales = {
    ScaleEntry{.scale = Scale::kMagnitude, .fixed_power = true},
    ScaleEntry{.scale = Scale::kPower, .power = 2, .fixed_power = true},
    // Mel in decibels is nearly always power_to_db(melspectrogram(...)).
    ScaleEntry{.scale = Scale::kDb, .mel_power = 2, .reference = 1,
               .slope = std::numbers::ln10 / 20, .floor = 1e-5, .of_magnitude = true},
    ScaleEntry{.scale = Scale::kLog, .slope = 1, .floor = 1e-5},
    ScaleEntry{.scale = Scale::kLog10, .slope = std::numbers::ln10, .floor = 1e-10},
    ScaleEntry{.scale = Scale::kLog1p, .decode = [](float value) { return std::expm1(value); },
               .encode = [](float q) { return std::log1p(q); }},
    // Whisper keeps 8 decades below the largest value, which its scaling divides by 4.
    ScaleEntry{.scale = Scale::kWhisper, .power = 2, .slope = 4 * std::numbers::ln10,
               .offset = -4 * std::numbers::ln10, .floor = 1e-10, .depth = 2},
    ScaleEntry{.scale = Scale::kRiffusion, .fixed_power = true, .reference = 30e6,
               .decode = [](float v) { return std::pow(std::max(0.0F, 1 - v / 255), 4.0F); },
               .encode = [](float q) { return 255 - 255 * std::pow(std::min(1.0F, q), 0.25F); },
               .white = 255},
};
// clang-format on

}  // namespace pghi
