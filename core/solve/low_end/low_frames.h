// The lowest bins of a run's frames and their signal, on the transform of low_transform.h.
//
// The bins above them stay as they were loaded, and the signal is taken to have no true ends.
//
//   frames.Load(context, coefficients);
//   frames.Pass(context, [&](Index group, const LowFrames::Scratch& scratch) {
//     Change(frames.Analyze(group, scratch), frames.cells(group));
//     frames.Synthesize(group, scratch);
//   });

#pragma once

#include "core/base/function_ref.h"
#include "core/gabor/low_transform.h"
#include "core/gabor/workload.h"

namespace pghi {

class LowFrames {
 public:
  static constexpr Index kGroup = LowSizes::kFrames;

  // One worker's memory.
  struct Scratch {
    float* transform;
    float* cells;  // Those of a group, or of its guard, and room for their magnitudes after them.
  };

  LowFrames(const GaborSystem& system, const LowSizes& sizes) : transform_(system, sizes) {}

  // For one Load, and so many passes that analyse and synthesise.
  static Cost Price(const Workload& work, const LowSizes& sizes, double passes);

  // Copies `count` bins of a frame's line to that frame's lane of a group.
  static void ToLane(const float* line, Index count, float* lane);

  const LowSizes& sizes() const { return transform_.sizes; }
  Index groups() const { return CeilDiv(frames_, kGroup); }
  Index FramesIn(Index group) const { return std::min(kGroup, frames_ - group * kGroup); }
  float* cells(Index group) { return &cells_[2 * group * sizes().cells()]; }

  // Takes the cells and makes their signal. With `rotated` they are multiplied by i first.
  void Load(Context& context, const Coefficients& coefficients, bool rotated = false);
  void Store(Context& context, Coefficients& coefficients);

  // Visits the groups in parallel. What they synthesise is the signal afterwards.
  void Pass(Context& context, FunctionRef<void(Index, const Scratch&)> visit);
  // Returns the group's cells in the signal, which lie in the scratch memory.
  float* Analyze(Index group, const Scratch& scratch) const;
  void Synthesize(Index group, const Scratch& scratch);

 private:
  Index blocks() const;
  Index block_size() const;
  Index SignalOf(Index group) const;
  void LoadGroup(const Coefficients& coefficients, bool rotated, Index group,
                 const Scratch& scratch);
  void JoinBlocks(Index line);

  LowTransform transform_;
  Index frames_ = 0;
  Buffer<float> cells_;
  Buffer<float> guard_;  // What the guard's bins add to every signal.
  Buffer<float> signal_;
  Buffer<float> next_;
  Plane scratch_;  // For each worker.
};

}  // namespace pghi
