// Finds the phase of one item's frames as they arrive, on a schedule.
//
//   const auto solver = FrameSolver::Make(plan, workers);
//   Fill(solver->Receive(channel, frames_so_far));   // For each channel.
//   while (solver->Advance(length_if_ended))
//     Use(solver->Spectra(channel, before, solver->finished()));
//
// What it does depends on the frames alone, and not on how many of them each Receive brings.

#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "core/base/sliding_buffer.h"
#include "core/gabor/frame_workers.h"
#include "core/gabor/grid.h"
#include "core/solve/bands/pulses.h"
#include "core/solve/channel_link.h"
#include "core/solve/levels.h"
#include "core/solve/tuning.h"

namespace pghi {

// One push, in the terms that its price depends on.
struct Step {
  bool once() const { return before == 0 && last; }

  Index before;  // Frames or samples of each channel that came earlier...
  Index after;   // ...and that have come with this push.
  bool last;
};

// When frames get their phase.
struct Schedule {
  enum Kind {
    kWhole,  // All at once, when the last one has come.
    kTiles,  // A tile at a time, together with some frames before and after it.
    kLive,   // One at a time.
  };

  // How many of this many frames are final before the input ends.
  Index Final(Index frames) const { return RoundUp(std::max<Index>(0, frames - lookahead), tile); }
  // How many a step of frames finishes.
  double Finished(const Step& step) const {
    return Real((step.last ? step.after : Final(step.after)) - Final(step.before));
  }
  Index future() const { return lookahead + 1 - tile; }  // Frames past a tile, worked on with it.

  Kind kind = kLive;
  Index lookahead = 0;  // The most future frames that any frame waits for.
  Index tile = 1;       // Frames finished at once.
};

struct SolverPlan {
  const Target* target = nullptr;
  MethodOptions method;  // With every default filled in.
  Schedule schedule;
  Grid grid;
  Index channels = 1;
  bool linked = false;
  bool start_given = false;  // The caller fills Spectra before the first Advance.
  double stretch = 1;        // This hop over the one that the magnitudes were analysed with.
  double sample_rate = 0;    // Only the pulses need it.
  Tuning tuning;
};

class FrameSolver {
 public:
  // The plan and the workers must outlive it.
  static std::unique_ptr<FrameSolver> Make(const SolverPlan& plan, FrameWorkers& workers);
  virtual ~FrameSolver() = default;

  // For a step in frames: the cost of holding the frames, and that of working on them.
  static Cost PriceFrames(const SolverPlan& plan, const Workload& work, const Step& step);
  static Cost PriceWork(const SolverPlan& plan, Workload work, const Step& step);

  // Returns the lines to fill with the target's rows, for the frames that are new up to `end`.
  Plane Receive(Index channel, Index end);

  // Finishes the next tile or frame, if its look-ahead has come. With the signal's `length`, no
  // more will come, so it finishes the rest. Returns whether it did anything.
  bool Advance(std::optional<Index> length);

  Index received() { return rows(channels_[0]).end(); }
  Index finished() const { return finished_; }

  // Frames stay until they are dropped. The views hold until the next Receive or Advance.
  Plane Rows(Index channel, Index first, Index end);
  Coefficients Spectra(Index channel, Index first, Index end);
  void DropBefore(Index frame);

  // On the whole schedule, for a single channel: a phase that must be kept where it is not zero.
  const Coefficients* known = nullptr;
  Seconds seconds;
  Index iterations = 0;

 protected:
  struct Channel {
    SlidingBuffer bands;  // Unused if the rows are the magnitudes.
    SlidingBuffer magnitudes;
    SlidingBuffer spectra;
    SlidingBuffer anchored;  // Not zero for a frame in which it is related to the others.
    Levels levels;
    PitchTrack pitch;  // Unused without the pulses.
  };

  FrameSolver(const SolverPlan& plan, FrameWorkers& workers);

  // Gives a phase to the frames from finished() up to `admitted_`, of which the first tile, or with
  // a length all, must be final afterwards.
  virtual void Solve(std::optional<Index> length) = 0;

  SlidingBuffer& rows(Channel& channel) const {
    return plan_.target->fixes_magnitudes() ? channel.magnitudes : channel.bands;
  }
  Index first_needed() const { return std::max<Index>(0, finished_ - system_.overlap()); }
  Plane Magnitudes(Index channel, Index end) {
    return {channels_[channel].magnitudes.at(first_needed()), end - first_needed(), system_.bins};
  }
  bool Anchored(Index index, Index frame) {
    return plan_.linked && *channels_[index].anchored.at(frame) != 0;
  }
  // Adds up one frame of all channels but the mix, and returns `sum`.
  float* Sum(SlidingBuffer Channel::*part, Index frame, float* sum);

  // These two do nothing unless the plan has the pulses. The frame before has been followed. An
  // anchored frame takes the pitch of the mix, so that all channels pulse together.
  void FollowPitch(Index index, Index frame);
  // The frames up to `end` have been followed.
  void AddPulses(Index index, Index frame, Index end, FrameFft& fft);

  const SolverPlan& plan_;
  FrameWorkers& workers_;
  const GaborSystem& system_;
  std::deque<Channel> channels_;  // If they are linked, their mix follows them.
  Index mix_;                     // Its index.
  Index admitted_ = 0;            // Frames that have magnitudes, and count in the levels.

 private:
  void Admit(Index end);
  // Gives the frames up to `end` their first magnitudes, and the mix its bands.
  void EstimateFromBands(Index end);

  std::optional<ChannelLink> link_;
  std::optional<PitchFinder> pitch_finder_;
  std::optional<PulseMaker> pulse_maker_;
  Index finished_ = 0;
};

// The two kinds, and their prices. For a run, `work` counts its frames.
std::unique_ptr<FrameSolver> MakeTileSolver(const SolverPlan& plan, FrameWorkers& workers);
std::unique_ptr<FrameSolver> MakeLiveSolver(const SolverPlan& plan, FrameWorkers& workers);
Cost PriceRun(const SolverPlan& plan, Workload work);
Cost PriceLive(const SolverPlan& plan, const Workload& work, const Step& step);
// Its memory serves all channels and counts with the frames, and its time is for one channel.
Cost PricePulses(const SolverPlan& plan, const Workload& work);

}  // namespace pghi
