#pragma once

#include "core/base/buffer.h"
#include "core/options/framing.h"
#include "core/values/array_reader.h"

namespace pghi {

// Refuses an array that does not have one value for each coefficient.
void CheckSpectralShape(const ArrayReader& array, Index channels, Index frames, Index bins);

// One channel of a phase that the caller gives.
struct GivenPhase {
  static constexpr double kBytesPerCell = 12;
  static constexpr double kNanosecondsPerCell = 60;

  Coefficients phasors;  // In our convention; zero where the mask is.
  Plane radians;         // As given, to be returned unchanged; NaN where the mask is zero.
};

// `phase` holds radians, or complex values whose angle counts. `mask` may be null. Returns whether
// any cell is known.
bool ReadPhase(const ArrayReader& phase, const ArrayReader* mask, const Framing& framing,
               Index channel, Context& context, GivenPhase& out);

// Zeroes the phasors where the mask is zero. Returns whether any cell is left.
bool ApplyMask(const ArrayReader& mask, const BinOrder& order, Index channel,
               Coefficients& phasors);

}  // namespace pghi
