// Tile by tile, with any start and refinement. The whole schedule is a single run.
//
// A run covers three groups of frames: the past, which is finished already and stays frozen; the
// tile, which is finished by the run; and the future, which lets the tile's last frames settle.
// The next run keeps that future's phase as its start, so the joins leave no seam.

#include "core/base/faint.h"
#include "core/solve/frame_solver.h"
#include "core/solve/methods.h"
#include "core/solve/trial.h"

namespace pghi {
namespace {

std::unique_ptr<Solver> MakeStart(const SolverPlan& plan) {
  const StartEntry& entry = EntryOf(plan.method.init);
  return entry.make != nullptr ? entry.make() : nullptr;
}

bool RefinesMix(const SolverPlan& plan) { return plan.linked && plan.tuning.refines_mix; }

class TileSolver final : public FrameSolver {
 public:
  TileSolver(const SolverPlan& plan, FrameWorkers& workers)
      : FrameSolver(plan, workers),
        start_(MakeStart(plan)),
        low_end_(LowEndSteps(plan.tuning)),
        refinement_(RefinementSteps(plan.method, plan.tuning)),
        tunings_(channels_.size()) {}

 private:
  void Solve(std::optional<Index> length) override {
    first_ = first_needed();
    const Extent extent = plan_.grid.Part(system_, first_, admitted_, length);
    if (!transform_ || !(transform_->extent() == extent)) transform_.emplace(workers_, extent);
    float peak = 0;
    parts_.clear();
    for (Channel& channel : channels_) {
      peak = std::max(peak, channel.levels.peak());
      for (SlidingBuffer* part : {&channel.bands, &channel.magnitudes, &channel.spectra})
        if (part->end() > 0) parts_.push_back(part->between(first_, admitted_));
    }
    WithRescaling(peak, parts_, [&](float gain) {
      gain_ = gain;
      if (plan_.linked) FindAnchors();
      for (Index index = 0; index < plan_.channels; ++index) Start(index);
      // Memory that no later run will need is freed before the next stage takes its own.
      if (length) {
        start_.reset();
        low_end_.clear();
      }
      Stopwatch watch;
      for (Index index = 0; index < plan_.channels; ++index)
        workers_.context().InPart(index, plan_.channels, [&] { Refine(index); });
      seconds.refine += watch.Lap();
    });
    if (length) refinement_.clear();
    // The last frames of a run lack their successors, and those of a long future have drifted with
    // its open end, so they start afresh.
    const Index kept = std::min(plan_.schedule.future() - system_.overlap(), 8 * system_.overlap());
    started_ = finished() + plan_.schedule.tile + std::max<Index>(0, kept);
  }

  bool Silent(Index index) const { return channels_[index].levels.sound_end() <= first_; }

  void FindAnchors() {
    bool any = false;
    for (Index frame = started_; frame < admitted_; ++frame) {
      for (Index index = 0; index < mix_; ++index) any |= Anchored(index, frame);
    }
    if (!any) return;
    for (Index frame = first_; frame < started_; ++frame)
      Sum(&Channel::spectra, frame, channels_[mix_].spectra.at(frame));
    Start(mix_);
    if (RefinesMix(plan_)) return Refine(mix_);
    // Only a start that works over the whole plane spreads an anchor; another takes every cell.
    const StartEntry& start = EntryOf(plan_.method.init);
    if (!start.follows_gradient || start.live_lookahead) return;
    const Plane mix = Magnitudes(mix_, admitted_);
    workers_.ForEachFrame(admitted_ - started_, [&](Index i, FrameFft& fft) {
      KeepAnchors(system_, mix, started_ + i - first_, channels_[mix_].spectra.at(started_ + i),
                  fft.lines());
    });
  }

  // Makes a copy of the channel's frames up to `end` the known ones, and so safe from a solver.
  void Keep(Index index, Index end) {
    kept_.Resize(end - first_, system_.bins);
    kept_.CopyLines(Spectra(index, first_, end), end - first_);
    const Coefficients& lines = known != nullptr ? *known : kept_;
    known_.clear();
    for (Index frame = 0; frame < lines.frames(); ++frame) known_.push_back(lines[frame]);
  }

  Problem ProblemOf(Index index) {
    const Levels& levels = channels_[index].levels;
    return {.transform = *transform_,
            .target = *plan_.target,
            .rows = Rows(index, first_, admitted_),
            .magnitudes = Magnitudes(index, admitted_),
            .method = plan_.method,
            .peak = gain_ * levels.peak(),
            .quiet = gain_ * levels.Quiet(*plan_.method.tolerance),
            .known = known_,
            .first_frame = first_,
            .stretch = plan_.stretch,
            .tuning = plan_.tuning};
  }

  void Start(Index index) {
    Coefficients spectra = Spectra(index, first_, admitted_);
    if (Silent(index)) return spectra.Zero();
    Keep(index, started_);
    for (Index frame = started_; frame < admitted_; ++frame) {
      if (!Anchored(index, frame)) continue;
      known_.resize(frame - first_);
      known_.push_back(channels_[mix_].spectra.at(frame));
    }
    Problem problem = ProblemOf(index);
    if (plan_.tuning.trial_iterations && IsPlainSound(problem))
      TryBothGradients(problem, *start_, spectra);
    tunings_[index] = problem.tuning;
    if (start_) start_->Run(problem, spectra);
    workers_.ForEachFrame(plan_.start_given ? spectra.frames() : 0, [&](Index frame, FrameFft&) {
      LineMath().project(problem.magnitudes[frame], system_.stride, spectra[frame]);
      problem.ImposeKnown(frame, spectra[frame]);
    });
    for (Index frame = started_; RefinesMix(plan_) && frame < admitted_; ++frame) {
      if (!Anchored(index, frame)) continue;
      std::copy_n(channels_[mix_].spectra.at(frame), spectra.line_size(), spectra[frame - first_]);
      plan_.target->Project(problem.rows[frame - first_], spectra[frame - first_],
                            workers_.fft().lines());
    }
    spectra.CopyLines(kept_, kept_.frames());
    for (const std::unique_ptr<Solver>& step : low_end_) step->Run(problem, spectra);
  }

  void Refine(Index index) {
    if (refinement_.empty() || Silent(index)) return;
    Keep(index, finished());
    Problem problem = ProblemOf(index);
    problem.tuning = tunings_[index];
    problem.frozen = known == nullptr;
    Coefficients spectra = Spectra(index, first_, admitted_);
    Index done = 0;
    for (const RefinementStep& step : refinement_) {
      if (step.after_pulses && plan_.method.pulses == true) RestorePulses(index);
      problem.iterations = step.iterations;
      const auto run = [&] { done += step.solver->Run(problem, spectra); };
      workers_.context().InPart(done, *plan_.method.iterations, run, step.iterations);
    }
    iterations = std::max(iterations, done);
  }

  // The mix only lends its pitch, or the channels that start from it would get the pulses twice.
  void RestorePulses(Index index) {
    for (Index frame = finished(); frame < admitted_; ++frame) {
      if (frame % 64 == 0) workers_.context().Poll();
      FollowPitch(index, frame);
    }
    workers_.ForEachFrame(index == mix_ ? 0 : admitted_ - finished(), [&](Index i, FrameFft& fft) {
      AddPulses(index, finished() + i, admitted_, fft);
    });
  }

  std::unique_ptr<Solver> start_;
  std::vector<std::unique_ptr<Solver>> low_end_;
  std::vector<RefinementStep> refinement_;
  std::vector<Tuning> tunings_;  // For each channel, as the trial of its start has left it.
  std::optional<Transform> transform_;
  std::vector<std::span<float>> parts_;  // All that the run reads or writes.
  float gain_ = 1;                       // What they are rescaled by.
  Coefficients kept_;
  std::vector<const float*> known_;
  Index first_ = 0;    // The run's first frame.
  Index started_ = 0;  // Frames before this one have a phase from an earlier run.
};

}  // namespace

std::unique_ptr<FrameSolver> MakeTileSolver(const SolverPlan& plan, FrameWorkers& workers) {
  return std::make_unique<TileSolver>(plan, workers);
}

Cost PriceRun(const SolverPlan& plan, Workload work) {
  Cost start;
  if (const std::unique_ptr<Solver> solver = MakeStart(plan)) {
    const Cost trial = plan.tuning.trial_iterations ? PriceTrial(work, *solver) : Cost{};
    start = solver->Price(work) + trial;
    for (const std::unique_ptr<Solver>& step : LowEndSteps(plan.tuning))
      start = start + step->Price(work);
    start = Repeat(start, Real(plan.channels + (plan.linked ? 1 : 0)));
  }
  Cost refinement = {0, PricePulses(plan, work).nanoseconds};
  for (const RefinementStep& step : RefinementSteps(plan.method, plan.tuning)) {
    work.iterations = Real(step.iterations);
    refinement = refinement + step.solver->Price(work);
  }
  refinement = Repeat(refinement, Real(plan.channels + (RefinesMix(plan) ? 1 : 0)));
  const Cost shared = Edges::Price(work.system) + Cost{24 * work.frames};
  if (plan.schedule.kind == Schedule::kWhole && !RefinesMix(plan))
    return shared + Then(start, refinement);
  return shared + start + refinement +
         Cost{8 * work.stride * (work.overlap + Real(plan.schedule.future()))};
}

}  // namespace pghi
