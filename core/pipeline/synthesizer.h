#pragma once

#include <span>

#include "core/gabor/transform.h"
#include "core/solve/frame_solver.h"

namespace pghi {

// Overlap-adds the frames of one channel as they become final, and hands out the least-squares
// signal. Away from the two ends that is just their sum.
class Synthesizer {
 public:
  Synthesizer(const SolverPlan& plan, FrameWorkers& workers);

  // For a step in frames, of which work.frames are added at a time.
  static Cost Price(const SolverPlan& plan, const Workload& work, const Step& step);

  void Add(const Coefficients& spectra);

  // The samples from the last call's end up to this one, which no later frame may touch. With
  // `last`, the signal ends there. They hold until the next call, and the caller may change them.
  std::span<float> Take(Index end, bool last, double least_coverage = kLeastCoverage);

 private:
  const SolverPlan& plan_;
  FrameWorkers& workers_;
  const GaborSystem& system_;
  Index origin_;  // Where the first frame's span starts.
  SlidingBuffer sums_;
  Buffer<float> head_;  // A copy of the first sums, which later frames still add to.
  Index frames_ = 0;
  Index taken_ = 0;
  float peak_ = 0;  // Of the samples taken.
};

// Samples that the frames barely cover are usually faded, because restoring them amplifies any
// inconsistency into a spike. Where the caller knows the phase at both ends, this measures that
// inconsistency instead, and returns the least coverage that can then be restored: next to none,
// for a signal's true phase. Otherwise it returns kLeastCoverage.
double CoverageOfKnownEnds(FrameWorkers& workers, const Extent& extent, const Coefficients& known,
                           const Coefficients& coefficients);

inline Cost PriceKnownEnds(const Workload& work) {
  return Repeat(Edges::Price(work.system), 3) +
         Cost{4 * work.samples(), 2 * work.frames * work.transform};
}

}  // namespace pghi
