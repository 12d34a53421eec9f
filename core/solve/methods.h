// The table of methods. Other code asks an entry for a trait, and never tests for a method's name.

#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/solve/problem.h"

namespace pghi {

struct StartEntry {
  Init init;
  std::unique_ptr<Solver> (*make)() = nullptr;
  bool random = false;
  bool follows_gradient = false;  // That is what gamma and the tolerance are for.
  bool two_passes = false;
  std::optional<Index> live_lookahead;  // Set if it can work frame by frame.
  bool learns = false;                  // It can take its steps from the network.
};

// What a refinement can do with a target's rows.
enum class Fit { kRefines, kKeepsEstimate, kCannot };

struct RefinementEntry {
  Refine refine;
  Index iterations = 0;  // The default.
  bool momentum = false;
  // Its own solver, and that one's share of the iterations. Griffin-Lim does the others.
  std::unique_ptr<Solver> (*make)() = nullptr;
  double share = 0;
  Fit on_bands = Fit::kRefines;
  // It needs no start, and its iterations are passes over each frame. The live solver does it, on
  // any schedule, so it has no solver of its own.
  bool frame_by_frame = false;
  Index least_iterations = 1;
};

// An unspecified start or refinement, or none, has an entry without a solver.
const StartEntry& EntryOf(Init init);
const RefinementEntry& EntryOf(Refine refine);
Fit FitOf(Refine refine, const Target& target);

// What mends the lowest bins of a start, in order.
std::vector<std::unique_ptr<Solver>> LowEndSteps(const Tuning& tuning);

// What follows those, in order.
struct RefinementStep {
  std::unique_ptr<Solver> solver;
  Index iterations;
  bool after_pulses = false;  // If there are any, they go in just before this step.
};
std::vector<RefinementStep> RefinementSteps(const MethodOptions& method, const Tuning& tuning);

std::unique_ptr<Solver> MakePghi();
std::unique_ptr<Solver> MakePaperPghi();
std::unique_ptr<Solver> MakeRtpghi();
std::unique_ptr<Solver> MakeSpsi();
std::unique_ptr<Solver> MakeOnsets();
std::unique_ptr<Solver> MakePlainStart();
std::unique_ptr<Solver> MakeBandGriffinLim();
std::unique_ptr<Solver> MakeFlegla();
std::unique_ptr<Solver> MakeLbfgs();
std::unique_ptr<Solver> MakeAdmm();
std::unique_ptr<Solver> MakeFrameRotation();
std::unique_ptr<Solver> MakeLowAdmm();

}  // namespace pghi
