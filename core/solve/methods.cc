#include "core/solve/methods.h"

#include <array>

namespace pghi {
namespace {

constexpr std::array kStarts = {
    // Name, solver, random, follows the gradient, two passes, live look-ahead, learns.
    StartEntry{Init::kUnspecified},
    StartEntry{Init::kPghi, MakePghi, true, true, false, std::nullopt, true},
    StartEntry{Init::kPghiPaper, MakePaperPghi, true, true, true},
    StartEntry{Init::kRtpghi, MakeRtpghi, true, true, false, 1, true},
    StartEntry{Init::kRtpghiCausal, MakeRtpghi, true, true, false, 0},
    StartEntry{Init::kSpsi, MakeSpsi},
    StartEntry{Init::kOnsets, MakeOnsets},
    StartEntry{Init::kZero, MakePlainStart},
    StartEntry{Init::kRandom, MakePlainStart, true},
};

constexpr std::array kRefinements = {
    // Name, iterations, momentum, solver, its share, on bands, frame by frame, least iterations.
    RefinementEntry{Refine::kNone},
    RefinementEntry{Refine::kGla, 32},
    RefinementEntry{Refine::kFgla, 32, true},
    RefinementEntry{Refine::kFlegla, 32, true, MakeFlegla, 1, Fit::kKeepsEstimate},
    RefinementEntry{Refine::kLbfgs, 32, false, MakeLbfgs, 1, Fit::kKeepsEstimate},
    RefinementEntry{Refine::kRtisiLa, 4, false, nullptr, 0, Fit::kRefines, true},
    // Scaling toward mel bands is no projection.
    RefinementEntry{Refine::kAdmm, 100, true, MakeAdmm, 0.65, Fit::kCannot, false, 2},
};

}  // namespace

const StartEntry& EntryOf(Init init) {
  const auto* const entry = std::ranges::find(kStarts, init, &StartEntry::init);
  return entry != kStarts.end() ? *entry : kStarts[0];
}

const RefinementEntry& EntryOf(Refine refine) {
  const auto* const entry = std::ranges::find(kRefinements, refine, &RefinementEntry::refine);
  return entry != kRefinements.end() ? *entry : kRefinements[0];
}

Fit FitOf(Refine refine, const Target& target) {
  return target.fixes_magnitudes() ? Fit::kRefines : EntryOf(refine).on_bands;
}

std::vector<std::unique_ptr<Solver>> LowEndSteps(const Tuning& tuning) {
  std::vector<std::unique_ptr<Solver>> steps;
  if (tuning.rotates_frames) steps.push_back(MakeFrameRotation());
  if (tuning.low_iterations > 0) steps.push_back(MakeLowAdmm());
  return steps;
}

std::vector<RefinementStep> RefinementSteps(const MethodOptions& method, const Tuning& tuning) {
  const RefinementEntry& entry = EntryOf(method.refine);
  const auto own = static_cast<Index>(entry.share * Real(*method.iterations));
  std::vector<RefinementStep> steps;
  if (own > 0) steps.push_back({entry.make(), own});
  // The pause for the pulses costs the momentum, so a short run has none. It is there without the
  // pulses too, so that they change nothing where there is no voice.
  const Index rest = *method.iterations - own;
  const Index late = tuning.pulsed_iterations;
  const Index early = late > 0 && rest >= 2 * late ? rest - late : 0;
  if (early > 0) steps.push_back({tuning.griffin_lim(), early});
  if (rest > 0) steps.push_back({tuning.griffin_lim(), rest - early, true});
  return steps;
}

}  // namespace pghi
