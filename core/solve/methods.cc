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
    // Name, solver, iterations, momentum, on bands, frame by frame, least iterations.
    RefinementEntry{Refine::kNone},
    RefinementEntry{Refine::kGla, MakeGriffinLim, 32},
    RefinementEntry{Refine::kFgla, MakeGriffinLim, 32, true},
    RefinementEntry{Refine::kFlegla, MakeFlegla, 32, true, OnBands::kKeepsEstimate},
    RefinementEntry{Refine::kLbfgs, MakeLbfgs, 32, false, OnBands::kKeepsEstimate},
    RefinementEntry{Refine::kRtisiLa, nullptr, 4, false, OnBands::kRefines, true},
    // Scaling toward mel bands is no projection, and ADMM's last iteration is always fgla's.
    RefinementEntry{Refine::kAdmm, MakeAdmm, 100, true, OnBands::kCannot, false, 2},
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

}  // namespace pghi
