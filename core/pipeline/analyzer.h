#pragma once

#include <optional>
#include <vector>

#include "core/base/sliding_buffer.h"
#include "core/gabor/edges.h"
#include "core/gabor/workload.h"

namespace pghi {

// Holds one channel's samples as they arrive, and analyses frames of them with their padding.
class Analyzer {
 public:
  Analyzer(const GaborSystem& system, Padding padding) : system_(system), padding_(padding) {}

  // For a step that analyses work.frames frames. Those at the ends are gathered sample by sample.
  static double Nanoseconds(const Workload& work) {
    return work.frames * work.transform + 8 * std::min(work.frames, 2 * work.overlap) * work.span;
  }

  SlidingBuffer& samples() { return samples_; }

  // Says how often a circular signal repeats. Until then, its first frames see zeros before it.
  void SetPeriod(Index period) { period_ = period; }

  // Leaves in fft.spectrum() the frame whose first window sample lies on sample `start`. The
  // samples so far count as all. Several threads may call it at once.
  void Analyze(Index start, FrameFft& fft);

  // Forgets what no frame from `start` on will need, but keeps the samples from `keep` on.
  void Drop(Index start, Index keep);

 private:
  const GaborSystem& system_;
  Padding padding_;
  SlidingBuffer samples_;
  std::vector<float> head_;  // The first samples of a circle, once they are dropped.
  Index period_ = INT64_MAX / 2;
};

}  // namespace pghi
