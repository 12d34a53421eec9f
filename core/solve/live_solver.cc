// Frame by frame: real-time PGHI gives each frame a start, and whatever look-ahead is left goes to
// refining it by RTISI-LA, which can also do without a start.

#include <array>

#include "core/base/faint.h"
#include "core/solve/frame_solver.h"
#include "core/solve/methods.h"
#include "core/solve/refinements/frame_refiner.h"
#include "core/solve/starts/frame_integrator.h"

namespace pghi {
namespace {

// On the whole schedule all frames are there, but each is refined with the usual few after it.
Index Lookahead(const SolverPlan& plan, const GaborSystem& system) {
  if (plan.schedule.kind == Schedule::kLive) return plan.schedule.lookahead;
  return std::min(plan.schedule.lookahead - 1,
                  UsualLookahead(system.span - 2 * system.margin, system.fft_size, system.hop));
}

bool IsZero(const float* values, Index count) {
  return std::all_of(values, values + count, [](float value) { return value == 0; });
}

class LiveSolver final : public FrameSolver {
 public:
  LiveSolver(const SolverPlan& plan, FrameWorkers& workers)
      : FrameSolver(plan, workers), lag_(EntryOf(plan.method.init).live_lookahead.value_or(0)) {
    iterations = *plan.method.iterations;
    while (EntryOf(plan.method.init).make && integrators_.size() < channels_.size())
      integrators_.emplace_back(StepInput{system_, *plan.target, plan.tuning, plan.stretch},
                                lag_ == 0);
    while (iterations > 0 && std::ssize(refiners_) < plan.channels)
      refiners_.emplace_back(system_, Lookahead(plan, system_) - lag_, plan.tuning.most_own_gain);
  }

 private:
  void Solve(std::optional<Index> length) override {
    // After the last frame, the integrators are told that no other follows.
    for (; pushed_ < admitted_ + (length ? lag_ : 0); ++pushed_) {
      for (Index index = 0; index < std::ssize(integrators_); ++index) {
        Channel& channel = channels_[index];
        integrators_[index].Push(pushed_ < admitted_ ? channel.magnitudes.at(pushed_) : nullptr,
                                 channel.levels.peak());
      }
      if (pushed_ >= lag_) Take(pushed_ - lag_);
      if (pushed_ % 16 == 0) workers_.context().Progress(Real(pushed_) / Real(admitted_));
    }
    for (Index index = 0; length && index < std::ssize(refiners_); ++index) {
      while (!refiners_[index].empty()) Refine(index, true);
    }
  }

  void Take(Index frame) {
    workers_.context().Poll();
    if (plan_.linked) Integrate(mix_, frame);
    for (Index index = 0; index < plan_.channels; ++index) {
      if (!integrators_.empty()) Integrate(index, frame);
    }
    for (Index index = 0; index < std::ssize(refiners_); ++index) {
      FrameRefiner& refiner = refiners_[index];
      refiner.Push(integrators_.empty() ? nullptr : channels_[index].spectra.at(frame));
      Refine(index, refiner.full());
      if (!integrators_.empty()) integrators_[index].Revise(refiner.newest());
    }
    if (plan_.linked)
      integrators_[mix_].Revise(Sum(&Channel::spectra, frame, channels_[mix_].spectra.at(frame)));
  }

  // A related channel starts from all of the phase of the mix.
  void Integrate(Index index, Index frame) {
    Channel& channel = channels_[index];
    integrators_[index].Integrate(
        channel.magnitudes.at(frame), channel.levels.Quiet(*plan_.method.tolerance),
        RandomKey(plan_.method.seed, frame),
        Anchored(index, frame) ? channels_[mix_].spectra.at(frame) : nullptr,
        channel.spectra.at(frame));
    if (plan_.method.pulses != true) return;
    const std::array parts = {channel.bands.between(frame, frame + 1),
                              channel.spectra.between(frame, frame + 1)};
    WithRescaling(channel.levels.peak(), parts, [&](float /*gain*/) {
      FollowPitch(index, frame);
      if (index != mix_) AddPulses(index, frame, frame + 1, workers_.fft());
    });
  }

  void Refine(Index index, bool finish_oldest) {
    Stopwatch watch;
    Channel& channel = channels_[index];
    FrameRefiner& refiner = refiners_[index];
    const auto constrain = [&](Index frame, float* spectrum, float* scratch) {
      workers_.context().Poll();
      // Bands only scale a spectrum, so one that follows silence needs something to scale.
      if (!plan_.target->fixes_magnitudes() && IsZero(spectrum, 2 * system_.stride)) {
        auto* const phase = reinterpret_cast<uint32_t*>(scratch);
        LineMath().random(RandomKey(plan_.method.seed, frame), system_.stride, phase);
        LineMath().polar(channel.magnitudes.at(frame), phase, system_.stride, spectrum);
      }
      const std::array parts = {rows(channel).between(frame, frame + 1),
                                std::span(spectrum, 2 * system_.stride)};
      WithRescaling(channel.levels.peak(), parts, [&](float /*gain*/) {
        plan_.target->Project(parts[0].data(), spectrum, scratch);
        if (known != nullptr) LineMath().impose((*known)[frame], system_.stride, spectrum);
      });
    };
    refiner.Refine(iterations, constrain);
    std::copy_n(refiner.newest(), 2 * system_.stride, channel.spectra.at(refiner.end() - 1));
    float* const oldest = channel.spectra.at(refiner.oldest());
    if (finish_oldest) std::copy_n(refiner.Pop(), 2 * system_.stride, oldest);
    seconds.refine += watch.Lap();
  }

  Index lag_;  // Frames that the start looks ahead.
  std::deque<FrameIntegrator> integrators_;
  std::deque<FrameRefiner> refiners_;
  Index pushed_ = 0;
};

}  // namespace

std::unique_ptr<FrameSolver> MakeLiveSolver(const SolverPlan& plan, FrameWorkers& workers) {
  return std::make_unique<LiveSolver>(plan, workers);
}

Cost PriceLive(const SolverPlan& plan, const Workload& work, const Step& step) {
  // Nothing is done until the first frame's look-ahead has come, and the end refines what is held
  // again for each frame that leaves.
  const double held = Real(std::min(Lookahead(plan, work.system) + 1, step.after));
  const double taken = Real(step.after - (step.before > plan.schedule.lookahead ? step.before : 0));
  const double channels = Real(plan.channels + (plan.linked ? 1 : 0));
  const Cost refiner = FrameRefiner::Price(work.Of(Real(Lookahead(plan, work.system) + 1)),
                                           held * (taken + (step.last ? held / 2 : 0)));
  const Cost pulses = {0, PricePulses(plan, work.Of(taken)).nanoseconds};
  return Repeat(
      FrameIntegrator::Price(work.Of(taken)) + pulses + (work.iterations > 0 ? refiner : Cost{}),
      channels, channels);
}

}  // namespace pghi
