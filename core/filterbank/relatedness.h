#pragma once

#include "core/base/buffer.h"

namespace pghi {

// Whether a channel holds the same sound as the others, so that it should share their start.
// Unrelated channels would lose up to 6 dB by that, and come back correlated. A line is one row
// over time, and `mix` is the mean of all `channels`.
bool Related(const Plane& own, const Plane& mix, Index channels);

}  // namespace pghi
