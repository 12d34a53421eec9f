#include "core/plan/choices.h"

#include "core/options/fields.h"
#include "core/solve/bands/pulses.h"
#include "core/solve/methods.h"
#include "core/solve/refinements/frame_refiner.h"

namespace pghi {
namespace {

constexpr Index kLongestLiveLookahead = 16;
constexpr Index kLongestLookahead = 4096;
constexpr Index kTileFrames = 192;
// Many iterations carry the effect of a run's open end further back, so their future is longer.
constexpr Index kManyIterations = 64;
constexpr Index kLongFuture = 64;

// `start` is the one that is going to run, if any is.
Gradient ChooseGradient(Init start, Plan& plan) {
  const MethodOptions& given = plan.config.method;
  CheckEnum("method.gradient", given.gradient);
  const StartEntry& entry = EntryOf(start);
  if (!entry.follows_gradient) {
    if (given.gradient != Gradient::kUnspecified)
      WarnOfIdle("method.gradient", "no kind of PGHI runs", plan.setup.warnings);
    return Gradient::kUnspecified;
  }
  const bool bare = given.init != Init::kUnspecified && given.quality == Quality::kUnspecified;
  if (FirstSet(given.gradient, bare ? Gradient::kFormula : Gradient::kLearned) ==
      Gradient::kFormula)
    return Gradient::kFormula;
  TrainedRange range = PlaceInTraining(plan.setup);
  if (!entry.learns) range.beyond = NameOf(start);
  if (plan.task == Task::kStretch) range.beyond = "stretching";
  if (range.beyond.empty()) {
    plan.conditions = std::move(range.conditions);
    return Gradient::kLearned;
  }
  if (given.gradient == Gradient::kLearned) {
    WarnOfIdle(
        "method.gradient",
        fmt::format("the network was not trained for {}; the formula ran instead", range.beyond),
        plan.setup.warnings);
  }
  return Gradient::kFormula;
}

// Why the pulses cannot be restored, if they cannot.
std::string_view AgainstPulses(const Plan& plan) {
  const SolverPlan& solver = plan.solver;
  if (solver.target->fixes_magnitudes()) return "only mel bands lose them";
  if (solver.start_given || (plan.call && plan.call->any())) return "a phase is given";
  if (EntryOf(solver.method.init).make == nullptr || solver.method.iterations == 0 ||
      FitOf(solver.method.refine, *solver.target) != Fit::kRefines)
    return "they need a start, and iterations against the bands";
  if (solver.target->rows() < kFewestTrainedBands) return "so few bands do not show a pitch";
  if (!PulseMaker::Suits(plan.framing()))
    return "they need a sample rate of 6 kHz or more, and a window of 16 to 130 ms within the FFT";
  return {};
}

void ChoosePulses(Plan& plan) {
  std::optional<bool>& pulses = plan.solver.method.pulses;
  const std::string_view against = AgainstPulses(plan);
  if (pulses == true && !against.empty()) WarnOfIdle("method.pulses", against, plan.setup.warnings);
  const bool usual = against.empty() && !Tuning::AsPublished(plan.solver.method);
  pulses = against.empty() && pulses.value_or(usual);
  if (!usual && !*pulses) plan.solver.tuning.pulsed_iterations = 0;
  if (plan.solver.target->fixes_magnitudes()) pulses.reset();
  plan.solver.sample_rate = Real(plan.framing().options().sample_rate.value_or(0));
}

void SettleMethod(MethodOptions options, Init start, Plan& plan) {
  options.gradient = ChooseGradient(start, plan);
  SolverPlan& solver = plan.solver;
  solver.tuning = Tuning::For(*solver.target, plan.framing(), options.gradient);
  solver.method = ResolveMethod(options, solver, plan.limits, plan.setup.warnings);
  ChoosePulses(plan);
  solver.tuning.Settle(solver.method, *solver.target, plan.framing());
}

void ChooseLive(Index lookahead, Plan& plan) {
  MethodOptions options = plan.config.method;
  const std::optional<Index> start_lookahead = EntryOf(options.init).live_lookahead;
  const bool by_frame = EntryOf(options.refine).frame_by_frame;
  if ((options.init != Init::kUnspecified && !start_lookahead) ||
      (options.refine > Refine::kNone && !by_frame) || options.quality != Quality::kUnspecified) {
    Fail("lookahead",
         "with {} frames the stream works frame by frame, by rtpghi, rtpghi-causal and rtisi-la "
         "only, and without qualities; leave the method out, or look ahead more than {}",
         lookahead, kLongestLiveLookahead);
  }
  if (start_lookahead > lookahead)
    Fail("lookahead", "rtpghi needs one frame; look ahead 1, or use rtpghi-causal");
  if (!by_frame || options.iterations == 0)
    options.init = FirstSet(options.init, lookahead == 0 ? Init::kRtpghiCausal : Init::kRtpghi);
  const bool refines = options.iterations.value_or(lookahead > 1 ? 1 : 0) != 0;
  options.refine = FirstSet(options.refine, refines ? Refine::kRtisiLa : Refine::kNone);
  SettleMethod(options, options.init, plan);
  const Index needed = EntryOf(plan.solver.method.init).live_lookahead.value_or(0);
  plan.solver.schedule.lookahead = *plan.solver.method.iterations > 0 ? lookahead : needed;
  if (lookahead > plan.solver.schedule.lookahead) {
    plan.setup.warnings.push_back(fmt::format(
        "lookahead: without a refinement this start waits for {} frame(s) only, and more have no "
        "effect",
        needed));
  }
}

Schedule Tiles(const Plan& plan) {
  const Index overlap = CeilDiv(plan.framing().window_length(), plan.framing().hop());
  const bool many_iterations = plan.solver.method.iterations > kManyIterations;
  const Index future = std::max(4 * overlap, many_iterations ? kLongFuture : 0);
  if (const std::optional<Index> lookahead = plan.config.lookahead)
    return {Schedule::kTiles, *lookahead, *lookahead + 1 - std::min(*lookahead / 2, future)};
  Index tile = std::max(kTileFrames, 2 * future);
  // Nobody waits for the first samples of a file or an array, so its tiles are larger. With few
  // iterations they should still fit the cache.
  if (plan.config.input_length && plan.task != Task::kStretch)
    tile = std::max(tile, WholeFrames(plan) / (many_iterations ? 1 : 4));
  return {Schedule::kTiles, tile + future - 1, tile};
}

}  // namespace

Index WholeFrames(const Plan& plan) {
  const Index width =
      std::max({plan.framing().bins(), plan.framing().hop(), plan.solver.target->rows()});
  return plan.limits.whole_cells / plan.channels / StrideFor(width);
}

bool NeedsWholeArray(const Plan& plan, bool fits) {
  if (!plan.outputs.spectrogram || !plan.setup.values.needs_whole_array()) return false;
  if (plan.call || (fits && plan.items == 1)) return true;
  throw Error(plan.config.input_length ? ErrorCode::kTooLarge : ErrorCode::kInvalidArgument,
              "values.scale: this scale depends on the largest value of the whole array, which "
              "a stream cannot know; analyse shorter pieces, each in one call");
}

void ChooseMethodAndSchedule(Plan& plan) {
  const StreamConfig& config = plan.config;
  const Framing& framing = plan.framing();
  Schedule& schedule = plan.solver.schedule;
  CheckRange("lookahead", config.lookahead, Index{0}, kLongestLookahead);
  Warnings unused;
  const Index frames =
      config.input_length ? plan.ExtentOf(*config.input_length, unused).frames : INT64_MAX;
  const auto fits = [&] {
    return plan.task != Task::kStretch &&
           (plan.call ||
            frames <= std::max(Tiles(plan).lookahead, config.lookahead ? 0 : WholeFrames(plan)));
  };
  const bool by_frame = EntryOf(config.method.refine).frame_by_frame;
  if (plan.task == Task::kAnalyze) {
    if (NeedsWholeArray(plan, fits()) ||
        (fits() && framing.options().padding == Padding::kCircular))
      schedule = {Schedule::kWhole, frames, frames + 1};
  } else if (config.lookahead && (*config.lookahead <= kLongestLiveLookahead || by_frame)) {
    ChooseLive(*config.lookahead, plan);
  } else {
    MethodOptions method = config.method;
    // Iterating toward stretched magnitudes would smear the clicks that PGHI keeps sharp.
    if (plan.task == Task::kStretch && method.quality == Quality::kUnspecified && !by_frame)
      method.init = FirstSet(method.init, Init::kPghi);
    schedule.kind = Schedule::kTiles;
    const bool starts = !plan.solver.start_given && (!by_frame || method.iterations == 0);
    SettleMethod(method, starts ? FirstSet(method.init, Init::kPghi) : Init::kUnspecified, plan);
    schedule = fits() ? Schedule{Schedule::kWhole, frames, frames + 1} : Tiles(plan);
    if (!fits() && EntryOf(plan.solver.method.refine).frame_by_frame)
      schedule = {Schedule::kLive,
                  UsualLookahead(framing.window_length(), framing.fft_size(), framing.hop())};
  }
  if (plan.call) return;
  const Index held = schedule.lookahead + 2 * CeilDiv(framing.window_length(), framing.hop());
  plan.CheckSize(plan.channels > plan.limits.channels ? "channels" : "lookahead", plan.channels,
                 {.frames = std::min(frames, held)});
}

}  // namespace pghi
