// The choices that a plan makes where the caller has left them open.

#pragma once

#include <string>
#include <vector>

#include "core/base/fail.h"
#include "core/base/limits.h"
#include "core/plan/plan.h"
#include "core/solve/frame_solver.h"
#include "core/values/setup.h"
#include "pghi/options.h"

namespace pghi {

// Stretching is free to choose its transform. A Gaussian makes the gradient, and so the pitch,
// exact; the larger of the two hops is an eighth of it; and a longer FFT keeps stretched clicks
// from wrapping around within a frame. `time_factor` is the output's hop over the input's.
TransformOptions StretchTransform(const TransformOptions& given, double time_factor);

// How a window, a hop and a bank stand to those that the networks were trained for.
struct TrainedRange {
  std::string beyond;              // What lies outside the training, if anything does.
  std::vector<double> conditions;  // Else what the network is told, as in train/lattices.py.
};

TrainedRange PlaceInTraining(const Setup& setup);

// Checks the options and fills in every default. `init` stays unspecified if no start is to be
// made: it is given, or the refinement makes its own. Warns of options that have no effect, and
// clears them. Of `solver` it reads the target, the tuning, the kind of schedule and whether a
// start is given.
MethodOptions ResolveMethod(MethodOptions options, const SolverPlan& solver, const Limits& limits,
                            Warnings& warnings);

// The frames of the longest item that a stream of known length solves whole.
Index WholeFrames(const Plan& plan);

// Whether an analysis must see all frames before it returns one. If so, it refuses a stream of
// several items, and one whose item is too long: that is not one that `fits`.
bool NeedsWholeArray(const Plan& plan, bool fits);

// Fills in plan.solver.method and plan.solver.schedule, which depend on each other.
//
// A call works on the whole schedule, and so does a stream whose items are known to be short.
// A stream that looks ahead 16 frames or fewer is live, and any other works in tiles.
void ChooseMethodAndSchedule(Plan& plan);

}  // namespace pghi
