// How linked channels keep their stereo image.
//
// Magnitudes fix a channel's phase only up to a rotation that wanders over time and frequency.
// Solved apart, two channels wander differently, and what was in the middle comes back diffuse. So
// the sum of their magnitudes, the mix, gets a start of its own, and each channel's start is
// anchored to it at the mix's peaks. Between the anchors a channel follows its own gradient, which
// costs it less accuracy than taking the mix's phase everywhere.
//
// Magnitudes cannot show that two channels are out of phase, so they come back in phase. They do
// show when channels hold unrelated sound, and while they do, a channel has no anchors.

#pragma once

#include <vector>

#include "core/base/function_ref.h"
#include "core/gabor/workload.h"

namespace pghi {

// Decides, frame by frame and from the past alone, which channels are related to the others.
class ChannelLink {
 public:
  // `hop` is the one that the magnitudes were analysed with. Channels may differ by `leniency`
  // times the usual amount and still count as related.
  ChannelLink(const GaborSystem& system, Index channels, double hop, double leniency = 1);

  // For each channel, with the anchors.
  static Cost Price(const Workload& work) { return {16 * work.stride, 12 * work.cells()}; }

  // Takes the next frame of every channel, and leaves their sum in `mix`.
  void Push(FunctionRef<const float*(Index channel)> magnitudes, float* mix);
  bool related(Index channel) const { return pairs_[channel % std::ssize(pairs_)].related; }

 private:
  // One channel against the sum of the others. Two channels need only one such pair.
  struct Pair {
    Plane roots;  // Of both sides' magnitudes, in this frame and in the one before.
    double apart = 0;
    double together = 0;
    bool related = false;
  };

  const GaborSystem& system_;
  Index channels_;
  double hop_in_widths_;  // Over the window's width, the root of gamma.
  double leniency_;
  std::vector<Pair> pairs_;
  Index frames_ = 0;
};

// Zeroes one frame of the mix's spectrum, except where its magnitude is the largest within about a
// window's width in time and in frequency. `scratch` is two lines.
void KeepAnchors(const GaborSystem& system, const Plane& mix, Index frame, float* spectrum,
                 float* scratch);

}  // namespace pghi
