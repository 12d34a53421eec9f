// Cell-by-cell arithmetic on one frame.
//
// `stride` is a multiple of kLanes and all of it is processed. A spectrum is a line of
// Coefficients. A phase is a wrapping 32-bit fraction of a turn, so that sums are exact.

#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/base/index.h"

namespace pghi {

// A phase in turns, as a wrapping 32-bit fraction.
inline uint32_t FixedTurns(double turns) {
  return static_cast<uint32_t>(std::llrint(turns * 0x1p32));
}

struct Range {
  float low;
  float high;
  bool finite;
};

inline Range Join(const Range& a, const Range& b) {
  return {std::min(a.low, b.low), std::max(a.high, b.high), a.finite && b.finite};
}

// Squared norms of a reference and of a difference from it.
struct ErrorSum {
  double error = 0;
  double reference = 0;

  ErrorSum& operator+=(const ErrorSum& other) {
    error += other.error;
    reference += other.reference;
    return *this;
  }
};

struct LineKernels {
  // out = ln(max(in, floor)), for a floor that is a normal float above zero.
  void (*log)(const float* in, float floor, Index stride, float* out);
  // out = exp(slope * in + offset); zero below e^-80 and infinite above e^80. NaN stays NaN.
  void (*exp)(const float* in, float slope, float offset, Index stride, float* out);
  // The phase may lie in either half of the spectrum.
  void (*polar)(const float* magnitude, const uint32_t* phase, Index stride, float* spectrum);
  void (*magnitude)(const float* spectrum, Index stride, float* magnitude);
  // out = in * (gain * other_gain), or its root. The other gain may be null, and `out` any input.
  void (*scale)(const float* in, const float* gain, const float* other_gain, bool root,
                Index stride, float* out);
  // values *= g min(g, 2)^(power - 1), with g = gain * other_gain.
  void (*amplify)(const float* gain, const float* other_gain, int power, Index stride,
                  float* values);
  // gain = gain * other_gain, or its root; but zero where the magnitude is.
  void (*finish_gains)(const float* magnitude, const float* other_gain, bool root, Index stride,
                       float* gain);
  void (*scale_spectrum)(const float* gain, Index stride, float* spectrum);
  void (*angle)(const float* spectrum, Index stride, uint32_t* phase);
  // Replaces each sine by its angle. A pair may have any length.
  void (*radians)(const float* cosines, Index stride, float* sines);
  // Keeps the phase and sets the magnitude.
  void (*project)(const float* magnitude, Index stride, float* spectrum);
  // Moves `count` magnitudes, a multiple of kLanes, this share of the way to the others. Leaves in
  // `gain` what that multiplied them by.
  void (*pull)(const float* other, float share, Index count, float* magnitude, float* gain);
  // Keeps the magnitude and takes the phase of `known`, wherever that is not zero.
  void (*impose)(const float* known, Index stride, float* spectrum);
  // out = a * b; any of them may be the same.
  void (*multiply)(const float* a, const float* b, Index stride, float* out);
  // Uniform phases that depend on the key and the bin alone.
  void (*random)(uint32_t key, Index stride, uint32_t* phase);
  ErrorSum (*compare)(const float* reference, const float* other, Index stride);
  // The rest take any count.
  Range (*range)(const float* values, Index count);
  float (*inner)(const float* a, const float* b, Index count);
  // ahead = now + momentum * (now - before), and before = now. `ahead` may be `now`.
  void (*extrapolate)(const float* now, float momentum, Index count, float* before, float* ahead);
  // out = a * x + b * y. Then it returns the inner product of `out` and `other`. Any of them may be
  // the same.
  double (*mix)(float a, const float* x, float b, const float* y, const float* other, Index count,
                float* out);
};

const LineKernels& LineMath();

}  // namespace pghi
