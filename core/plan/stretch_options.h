#pragma once

#include "pghi/options.h"

namespace pghi {

// Stretching is free to choose its transform. A Gaussian makes the gradient, and so the pitch,
// exact; the larger of the two hops is an eighth of it; and a longer FFT keeps stretched clicks
// from wrapping around within a frame. `time_factor` is the output's hop over the input's.
TransformOptions StretchTransform(const TransformOptions& given, double time_factor);

}  // namespace pghi
