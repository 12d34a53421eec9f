#pragma once

#include "core/solve/problem.h"

namespace pghi {

// Samples that the frames barely cover are usually faded, because restoring them amplifies any
// inconsistency into a spike. Where the caller knows the phase at both ends, this measures that
// inconsistency instead, and restores as much as it allows: everything, for a signal's true phase.
//
// Returns whether it has left that signal in `padded`. If not, the usual synthesis is the right
// one.
bool SynthesizeWithKnownEnds(const Problem& problem, const Coefficients& coefficients,
                             Buffer<float>& padded);

}  // namespace pghi
