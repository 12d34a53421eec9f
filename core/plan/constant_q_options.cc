#include "core/plan/constant_q_options.h"

#include <initializer_list>
#include <utility>

#include "core/advice/option_advice.h"
#include "core/filterbank/bank_solver.h"
#include "core/options/fields.h"
#include "core/options/presets.h"
#include "core/plan/choices.h"

namespace pghi {
namespace {

constexpr Index kLibrosaCqtHop = 512;

// A block is in memory at once, and each of these takes about 2 GB. The filters of 48 bins in
// each octave from 16 Hz, at 96 kHz and a hop of 64, need about a quarter of both.
constexpr Index kMostBlockSamples = 1 << 24;
constexpr Index kMostBlockCells = 1 << 27;

constexpr std::array<std::string_view, 5> kFilterOptions = {
    "bins_per_octave", "cqt_min_hz", "cqt_bins", "filter_scale", "cqt_gamma"};

bool OfFilters(std::string_view name) { return std::ranges::count(kFilterOptions, name) > 0; }

// An option that is added later is refused until it is named here.
template <typename Struct>
void RefuseAllBut(std::string_view group, const Struct& given,
                  std::initializer_list<std::string_view> names) {
  const auto other = [&](std::string_view name) {
    return std::ranges::count(names, name) == 0 && !OfFilters(name);
  };
  for (const std::string& field : SetFields(group, given, other))
    Fail(field, "it does not apply to a constant-Q spectrogram; leave it out");
}

// Clears an option that only says what holds anyway, as those of a report do.
template <typename T, typename Value>
void ForgetIf(T& option, const Value& usual) {
  if (option == usual) option = {};
}

void RefuseOfStft(TransformOptions t, ValueOptions v) {
  if (t.preset != Preset::kUnspecified) {
    Fail("transform.preset",
         "a preset or a model's configuration describes an STFT; leave out that or transform.cqt");
  }
  ForgetIf(t.convention, Convention::kLibrosa);
  ForgetIf(t.bins, Bins::kOneSided);
  ForgetIf(t.center, true);
  for (std::optional<bool>* flag : {&t.symmetric_window, &t.pad_end, &t.padded, &v.energy})
    ForgetIf(*flag, false);
  for (std::optional<double>* number : {&t.preemphasis, &v.lifter, &v.smoothing})
    ForgetIf(*number, 0);
  for (std::optional<int64_t>* count : {&t.frame_offset, &v.mel_bands, &v.mfcc})
    ForgetIf(*count, 0);
  ForgetIf(v.stack, 1);
  RefuseAllBut("transform", t,
               {"cqt", "hop", "window", "window_samples", "padding", "normalization", "layout",
                "sample_rate", "length", "full_scale"});
  RefuseAllBut("values", v,
               {"scale", "power", "reference", "stored_range", "value_range", "mean", "std",
                "floor", "exponent", "log_offset"});
}

void RefuseOtherMethods(const Plan& plan) {
  MethodOptions m = plan.config.method;
  if (m.init != Init::kUnspecified && m.init != Init::kPghi && m.init != Init::kRandom)
    Fail("method.init", "a constant-Q spectrogram starts from pghi or random; use one of them");
  if (m.refine != Refine::kUnspecified && m.refine != Refine::kNone && m.refine != Refine::kGla &&
      m.refine != Refine::kFgla)
    Fail("method.refine", "a constant-Q spectrogram is refined by gla or fgla; use one of them");
  ForgetIf(m.gradient, Gradient::kFormula);
  ForgetIf(m.pulses, false);
  RefuseAllBut("method", m,
               {"quality", "init", "refine", "iterations", "momentum", "seed", "channels"});
  if (const std::optional<GivenPhases>& call = plan.call; call && call->any()) {
    Fail(call->known_phase  ? "known_phase"
         : call->known_mask ? "known_mask"
                            : "initial_phase",
         "a constant-Q spectrogram takes no given phase; leave it out");
  }
  if (plan.config.lookahead) {
    Fail("lookahead",
         "a constant-Q stream works in tiles that follow from its filters; leave it out");
  }
}

void ChooseBankMethod(Plan& plan) {
  SolverPlan& solver = plan.solver;
  solver.tuning = Tuning::ForConstantQ();
  solver.method = ResolveMethod(plan.config.method, solver, plan.limits, plan.setup.warnings);
  solver.method.tolerance.reset();
  solver.method.pulses.reset();
  if (solver.method.init == Init::kRandom) return;
  solver.method.gradient = Gradient::kFormula;
  if (std::exchange(solver.method.seed, 0) != 0)
    WarnOfIdle("method.seed", "nothing in this method is random", plan.setup.warnings);
}

}  // namespace

void RefuseFilterOptions(const TransformOptions& transform) {
  for (const std::string& field : SetFields("transform", transform, OfFilters))
    Fail(field, "only a constant-Q spectrogram has it; set transform.cqt too");
}

Setup ResolveConstantQ(TransformOptions transform, ValueOptions values,
                       std::optional<SpectrogramShape> shape, const Limits& limits) {
  RefuseOfStft(transform, values);
  const bool hop_assumed = !transform.hop;
  transform.hop = transform.hop.value_or(kLibrosaCqtHop);
  Framing::CheckRanges(transform);
  auto filters = std::make_shared<const ConstantQ>(
      transform, shape ? std::optional(shape->rows) : std::nullopt, limits);
  Framing framing(std::move(transform), filters->rows());
  Warnings warnings;
  if (shape && hop_assumed) WarnOfAssumed("transform.hop", framing.hop(), framing, warnings);
  filters->WarnOfGaps(Real(*framing.options().sample_rate), warnings);
  ValueScaling scaling(std::move(values), framing);
  return {std::move(framing), std::move(scaling), std::move(warnings), std::move(filters)};
}

void ChooseForConstantQ(Plan& plan) {
  const ConstantQ& filters = *plan.setup.filters;
  Warnings unused;
  const Index frames = plan.config.input_length
                           ? plan.ExtentOf(*plan.config.input_length, unused).frames
                           : INT64_MAX;
  Schedule& schedule = plan.solver.schedule;
  schedule = {Schedule::kTiles, BankSolver::Lookahead(filters), BankSolver::Tile(filters)};
  if (plan.task == Task::kAnalyze) {
    if (NeedsWholeArray(plan, frames <= WholeFrames(plan)))
      schedule = {Schedule::kWhole, frames, frames + 1};
  } else {
    RefuseOtherMethods(plan);
    ChooseBankMethod(plan);
  }
  if (frames <= schedule.lookahead) schedule = {Schedule::kWhole, frames, frames + 1};
  // However short the input is, a block holds the longest filter.
  const Index block = BankSolver::LargestBlock(filters, frames);
  constexpr std::string_view kFix =
      "use a hop nearer to the filters' lengths, a higher transform.cqt_min_hz or fewer bins";
  CheckLimit("transform.hop", "samples of one block", Real(block * filters.hop()),
             std::min(plan.limits.coefficients, kMostBlockSamples), kFix);
  CheckLimit("transform.hop", "cells of one block",
             std::max({Real(block * filters.rows()), filters.CountBandBins(block),
                       filters.CountDensePoints(block)}),
             std::min(plan.limits.coefficients, kMostBlockCells), kFix);
  if (!plan.call) plan.CheckSize("channels", plan.channels, {.frames = block});
}

}  // namespace pghi
