#pragma once

#include "core/gabor/transform.h"

namespace pghi {

// Samples that the frames barely cover are usually faded, because restoring them amplifies any
// inconsistency into a spike. Where the caller knows the phase at both ends, this measures that
// inconsistency instead, and returns the least coverage that can then be restored: next to none,
// for a signal's true phase. Otherwise it returns kLeastCoverage.
double CoverageOfKnownEnds(FrameWorkers& workers, const Extent& extent, const Coefficients& known,
                           const Coefficients& coefficients);

inline Cost PriceKnownEnds(const Workload& work) {
  return Repeat(Edges::Price(work.system), 3) +
         Cost{4 * work.samples(), 2 * work.frames * work.transform};
}

}  // namespace pghi
