#pragma once

#include <span>
#include <vector>

#include "core/base/cost.h"
#include "core/base/index.h"

namespace pghi {

// Continues a signal by linear prediction, for `count` samples that fade to silence. Its tones go
// on in phase, so the join has neither a step nor a kink.
std::vector<float> Continuation(std::span<const float> signal, Index count);

Cost PriceContinuation(double samples, double count);

// Falls smoothly from 1 at zero to 0 at `length`, and is constant outside that.
float Fade(Index position, Index length);

}  // namespace pghi
