#pragma once

#include "core/base/buffer.h"
#include "core/values/array_reader.h"
#include "core/values/scales.h"

namespace pghi {

// Refuses complex values together with options that only real ones can have.
void CheckComplexInput(const ArrayReader& array, const ValueScaling& values);

// Reads `count` frames of one channel into rows of magnitudes, of bins or of bands, that lie one
// stride apart. `position` is added to frame numbers in messages. `scratch` is a spectrum. Calls
// seen(frame, range) with the range of each frame's values as given.
void ReadMagnitudes(const ArrayReader& array, const ValueScaling& values, Index channel,
                    Index first, Index count, Index position, float* rows, float* scratch,
                    FunctionRef<void(Index, const Range&)> seen);

inline Range Join(const Range& a, const Range& b) {
  return {std::min(a.low, b.low), std::max(a.high, b.high), a.finite && b.finite};
}

inline constexpr Range kEmptyRange = {3e38F, -3e38F, true};

}  // namespace pghi
