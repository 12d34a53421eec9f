#pragma once

#include <vector>

#include "core/base/sliding_buffer.h"
#include "core/gabor/edges.h"
#include "core/gabor/workload.h"
#include "core/options/framing.h"

namespace pghi {

// Holds one channel's samples as they arrive, and analyses frames of them with their padding,
// pre-emphasis and whatever else the convention does to a frame before its window.
class Analyzer {
 public:
  Analyzer(const GaborSystem& system, const Framing& framing);

  // For a step that analyses work.frames frames. Those at the ends are gathered sample by sample.
  static double Nanoseconds(const Framing& framing, const Workload& work);

  SlidingBuffer& samples() { return samples_; }

  // Says how often a circular signal repeats. Until then, its first frames see zeros before it.
  void SetPeriod(Index period) { period_ = period; }

  // Has zero padding begin with these samples, which lie before the first and must outlive it.
  void SetLead(std::span<const float> lead) { lead_ = lead; }

  // Leaves in fft.spectrum() the frame whose first window sample lies on sample `start`. The
  // samples so far count as all. Several threads may call it at once.
  void Analyze(Index start, FrameFft& fft) { AnalyzeOne(start, fft, fft.spectrum()); }
  // Likewise for a group of frames from that one on, each in its own fft.spectrum(index).
  void AnalyzeGroup(Index start, Index count, FrameFft& fft);

  // Forgets what no frame from `start` on will need, but keeps the samples from `keep` on.
  void Drop(Index start, Index keep);

 private:
  bool Holds(Index start, Index frames) const;  // All of their samples.
  bool filters() const { return signal_emphasis_ != 0 || removes_mean_; }
  void AnalyzeOne(Index start, FrameFft& fft, float* spectrum);
  // The signal's sample, or zero if it is not held.
  float Sample(Index position);
  // Removes the mean of a window's samples, and emphasises them, as far as the convention does.
  void Condition(std::span<float> frame) const;

  const GaborSystem& system_;
  Padding padding_;
  bool removes_mean_;
  float signal_emphasis_ = 0;
  float frame_emphasis_ = 0;
  SlidingBuffer samples_;
  std::vector<float> head_;  // The first samples of a circle, once they are dropped.
  std::span<const float> lead_;
  Index period_ = INT64_MAX / 2;
};

}  // namespace pghi
