#include "core/solve/frame_solver.h"

#include <array>

#include "core/base/faint.h"
#include "core/solve/methods.h"

namespace pghi {
namespace {

// The frames that have a spectrum at one time. The solver's owner may keep twice the past that the
// solver needs itself.
Index MostActive(const Schedule& schedule, const GaborSystem& system) {
  return schedule.lookahead + (schedule.kind == Schedule::kWhole ? 0 : 3 + 2 * system.overlap());
}

bool FrameByFrame(const SolverPlan& plan) {
  return plan.schedule.kind == Schedule::kLive || EntryOf(plan.method.refine).frame_by_frame;
}

}  // namespace

Cost PricePulses(const SolverPlan& plan, const Workload& work) {
  if (plan.method.pulses != true) return {};
  return PitchFinder::Price(work, plan.sample_rate) + PulseMaker::Price(work, plan.sample_rate);
}

std::unique_ptr<FrameSolver> FrameSolver::Make(const SolverPlan& plan, FrameWorkers& workers) {
  return (FrameByFrame(plan) ? MakeLiveSolver : MakeTileSolver)(plan, workers);
}

FrameSolver::FrameSolver(const SolverPlan& plan, FrameWorkers& workers)
    : plan_(plan), workers_(workers), system_(workers.system()), mix_(plan.channels) {
  while (std::ssize(channels_) < plan.channels + (plan.linked ? 1 : 0)) {
    channels_.push_back({SlidingBuffer(StrideFor(plan.target->rows())),
                         SlidingBuffer(system_.stride), SlidingBuffer(2 * system_.stride),
                         SlidingBuffer()});
    if (plan.schedule.kind == Schedule::kWhole) continue;
    for (SlidingBuffer* part :
         {&channels_.back().magnitudes, &channels_.back().spectra, &channels_.back().anchored})
      part->Reserve(MostActive(plan.schedule, system_));
    if (plan.method.pulses == true)
      channels_.back().pitch.floats().Reserve(MostActive(plan.schedule, system_));
  }
  if (plan.method.pulses == true) {
    pitch_finder_.emplace(system_, plan.sample_rate, *plan.target, plan.tuning);
    pulse_maker_.emplace(system_, plan.sample_rate, *plan.target);
  }
  if (plan.linked) link_.emplace(system_, plan.channels, Real(system_.hop) / plan.stretch);
}

Cost FrameSolver::PriceFrames(const SolverPlan& plan, const Workload& work, const Step& step) {
  const Target& target = *plan.target;
  const bool whole = plan.schedule.kind == Schedule::kWhole;
  const double fresh = Real(step.after - step.before);
  const double active = Real(MostActive(plan.schedule, work.system));
  const double held = std::min(Real(step.after), active + fresh);
  const double rows = SlidingBuffer::Bytes(held * Real(StrideFor(target.rows())), step.once());
  const double solved =
      SlidingBuffer::Bytes(active * (work.stride + 1) * (whole ? 1 : 1.125), true);
  // Frames are admitted when a run needs them, and each passes through a few calls.
  const double finished = plan.schedule.Finished(step);
  const double admitted =
      finished > 0 ? std::min(Real(step.after), finished + Real(plan.schedule.future())) : 0;
  const double bands = target.fixes_magnitudes() ? 0 : Real(StrideFor(target.rows()));
  // The rows of bins are the magnitudes, and need no more room if they come as they are used.
  Cost channel = {(whole || bands + fresh > 0 ? rows : 0) + (whole && bands == 0 ? 2 : 3) * solved,
                  admitted * (500 + 2 * work.stride + target.estimate_price())};
  if (plan.linked) channel = channel + ChannelLink::Price(work.Of(admitted));
  const Cost mix = {plan.linked ? 3 * solved + SlidingBuffer::Bytes(active * bands) : 0};
  const double tracks =
      plan.method.pulses == true ? Real(plan.channels + (plan.linked ? 1 : 0)) : 0;
  const Cost pulses = {PricePulses(plan, work).bytes +
                       tracks * sizeof(Pitch) * (1.125 * active + 1)};
  return Repeat(channel, Real(plan.channels), Real(plan.channels)) + mix + pulses;
}

Cost FrameSolver::PriceWork(const SolverPlan& plan, Workload work, const Step& step) {
  const Schedule& schedule = plan.schedule;
  work.iterations = Real(*plan.method.iterations);
  work.tuning = &plan.tuning;
  work.projection = plan.target->projection_price();
  if (FrameByFrame(plan)) return PriceLive(plan, work, step);
  const auto run = [&](Index first, Index end) {
    return PriceRun(plan, work.Of(std::min(Real(step.after), Real(end - first) + work.overlap)));
  };
  const Index final = schedule.Final(step.after);
  return Then(Repeat(run(0, schedule.lookahead + 1),
                     Real((final - schedule.Final(step.before)) / schedule.tile)),
              step.last ? run(final, step.after) : Cost{});
}

Plane FrameSolver::Receive(Index channel, Index end) {
  const Index first = rows(channels_[channel]).end();
  rows(channels_[channel]).Extend(end);
  return Rows(channel, first, end);
}

Plane FrameSolver::Rows(Index channel, Index first, Index end) {
  return {rows(channels_[channel]).at(first), end - first, plan_.target->rows()};
}

Coefficients FrameSolver::Spectra(Index channel, Index first, Index end) {
  channels_[channel].spectra.Extend(end);
  return {channels_[channel].spectra.at(first), end - first, system_.bins};
}

void FrameSolver::DropBefore(Index frame) {
  for (Channel& channel : channels_) {
    for (SlidingBuffer* part : {&channel.bands, &channel.magnitudes, &channel.spectra,
                                &channel.anchored, &channel.pitch.floats()})
      part->DropBefore(std::min(frame, first_needed()));
  }
}

bool FrameSolver::Advance(std::optional<Index> length) {
  const Index due = finished_ + plan_.schedule.lookahead + 1;
  const bool last = received() < due;
  if (last && (!length || finished_ == received())) return false;
  Stopwatch watch;
  const double refining = seconds.refine;
  Admit(std::min(due, received()));
  Solve(last ? length : std::nullopt);
  finished_ = last ? admitted_ : finished_ + plan_.schedule.tile;
  seconds.init += watch.Lap() - (seconds.refine - refining);
  return true;
}

void FrameSolver::EstimateFromBands(Index end) {
  const Target& target = *plan_.target;
  const Index count = end - admitted_;
  const auto estimate = [&](Index index, FrameFft& fft) {
    Channel& channel = channels_[index / count];
    const Index frame = admitted_ + index % count;
    const std::array parts = {channel.bands.between(frame, frame + 1),
                              channel.magnitudes.between(frame, frame + 1)};
    WithRescaling(LineMath().range(parts[0].data(), target.rows()).high, parts,
                  [&](float /*gain*/) {
                    target.Estimate(parts[0].data(), RandomKey(plan_.method.seed, frame),
                                    parts[1].data(), fft.lines());
                  });
  };
  workers_.ForEachFrame(plan_.channels * count, estimate);
  for (Index frame = admitted_; link_ && frame < end; ++frame)
    Sum(&Channel::bands, frame, channels_[mix_].bands.Extend(frame + 1).data());
}

void FrameSolver::Admit(Index end) {
  for (Channel& channel : channels_) {
    channel.magnitudes.Extend(end);
    channel.spectra.Extend(end);
    if (link_) channel.anchored.Extend(end);
    if (pitch_finder_) channel.pitch.floats().ExtendWithZeros(end);
  }
  if (!plan_.target->fixes_magnitudes()) EstimateFromBands(end);
  for (; admitted_ < end; ++admitted_) {
    if (admitted_ % 256 == 0) workers_.context().Poll();
    const auto magnitudes = [&](Index index) { return channels_[index].magnitudes.at(admitted_); };
    if (link_) link_->Push(magnitudes, magnitudes(mix_));
    for (Index index = 0; index < std::ssize(channels_); ++index) {
      channels_[index].levels.Add(magnitudes(index), system_.bins);
      if (link_)
        *channels_[index].anchored.at(admitted_) = index < mix_ && link_->related(index) ? 1 : 0;
    }
  }
}

void FrameSolver::FollowPitch(Index index, Index frame) {
  if (!pitch_finder_) return;
  Channel& channel = channels_[index];
  if (Anchored(index, frame)) {
    channel.pitch[frame] = channels_[mix_].pitch[frame];
    return;
  }
  pitch_finder_->Find(channel.spectra.at(frame), channel.spectra.at(std::max<Index>(0, frame - 1)),
                      channel.magnitudes.at(frame), frame, channel.pitch);
}

void FrameSolver::AddPulses(Index index, Index frame, Index end, FrameFft& fft) {
  if (!pulse_maker_) return;
  Channel& channel = channels_[index];
  pulse_maker_->Add(channel.pitch, frame, end, channel.bands.at(frame),
                    channel.magnitudes.at(frame), fft, channel.spectra.at(frame));
}

float* FrameSolver::Sum(SlidingBuffer Channel::*part, Index frame, float* sum) {
  for (Index index = 0; index < mix_; ++index) {
    const std::span line = (channels_[index].*part).between(frame, frame + 1);
    for (size_t k = 0; k < line.size(); ++k) sum[k] = line[k] + (index > 0 ? sum[k] : 0);
  }
  return sum;
}

}  // namespace pghi
