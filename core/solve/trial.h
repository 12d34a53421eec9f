// The paper's formula is all but exact for some plain sounds, such as a lone click, a pure tone or
// a constant, and no network is. Recordings are seldom so plain, but test signals are. So for plain
// sound, both gradients are tried with the job's first iterations.

#pragma once

#include "core/solve/problem.h"

namespace pghi {

// Leaves in problem.tuning that of the steps that do better. The cells hold nothing of use
// afterwards.
void TryBothGradients(Problem& problem, Solver& start, Coefficients& cells);
// What that adds to the start.
Cost PriceTrial(Workload work, const Solver& start);

// Whether plain frames hold most of the energy, or the bands show an offset throughout.
bool IsPlainSound(const Problem& problem);

}  // namespace pghi
