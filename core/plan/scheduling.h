#pragma once

#include "core/plan/plan.h"

namespace pghi {

// Fills in plan.solver.method and plan.solver.schedule, which depend on each other.
//
// A call works on the whole schedule, and so does a stream whose items are known to be short.
// A stream that looks ahead 16 frames or fewer is live, and any other works in tiles.
void ChooseMethodAndSchedule(Plan& plan);

}  // namespace pghi
