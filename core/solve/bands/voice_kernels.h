// The vector code of pitch.h and pulses.h. A phase is a wrapping 32-bit fraction of a turn.

#pragma once

#include <cstdint>
#include <span>

#include "core/base/index.h"

namespace pghi {

// A click, as the phase by which it falls from bin to bin, and its height under the window.
struct Pulse {
  uint32_t delay;
  float height;
};

// How some values ripple, beside a cosine. Each is a weighted sum over the values.
struct Ripple {
  float along_cosine;
  float energy;
};

// A count of bins or lags is a multiple of kLanes.
struct VoiceKernels {
  // out = the sum of weights[i] * line i. The lines are `size` long, a multiple of 2 kLanes.
  void (*combine)(std::span<const float> weights, const float* lines, Index size, float* out);
  // One step of Viterbi's search, for scores whose largest is zero:
  //   out[j] = the largest before[i] - min(slope * |places[i] - places[j]|, most)
  void (*carry)(const float* before, const float* places, float slope, float most, Index count,
                float* out);
  // The ripple is values / means - 1, and the cosine's phase at k is (first + k) * step.
  Ripple (*ripple)(const float* values, const float* means, const float* weights, Index first,
                   uint32_t step, Index count);
  // spectrum[k] = the sum of height * exp(i (phase[k] - k * delay)), and zero from `count` on.
  void (*add_pulses)(std::span<const Pulse> pulses, const uint32_t* phase, Index count,
                     Index stride, float* spectrum);
  // Gives `other` the share `most * shares[k]` of the power of the first `count` bins.
  void (*cross_fade)(const float* other, const float* shares, float most, Index count, Index stride,
                     float* spectrum);
};

const VoiceKernels& VoiceMath();

}  // namespace pghi
