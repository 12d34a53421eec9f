#pragma once

#include "pghi/stream.h"

namespace pghi::test {

// Arrays of the same shape, along a new first axis.
Array Stacked(const std::vector<Array>& items);
// One index of the first axis.
Array ItemOf(const Array& array, int64_t index);

// Sends an array of (channels, bins, frames) or (channels, samples) through a stream, `steps` at a
// time, and joins the replies. With config.items, it sends one set of channels after another.
Result ThroughStream(const StreamConfig& config, const Array& input, int64_t steps = 50);

}  // namespace pghi::test
