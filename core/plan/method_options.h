#pragma once

#include "core/base/fail.h"
#include "core/base/limits.h"
#include "core/solve/frame_solver.h"

namespace pghi {

// Checks the options and fills in every default. `init` stays unspecified if no start is to be
// made: it is given, or the refinement makes its own. Warns of options that have no effect, and
// clears them. Of `solver` it reads the target, the tuning, the kind of schedule and whether a
// start is given.
MethodOptions ResolveMethod(MethodOptions options, const SolverPlan& solver, const Limits& limits,
                            Warnings& warnings);

}  // namespace pghi
