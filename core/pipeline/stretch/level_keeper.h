#pragma once

#include <vector>

#include "core/base/function_ref.h"
#include "core/base/sliding_buffer.h"
#include "core/gabor/workload.h"

namespace pghi {

// Overlap-adds the frames of all channels, and makes up for the energy that they lose in doing so.
//
// Stretched frames do not fit together exactly, so they cancel in part: by a decibel for clicks,
// by more for noise. The sum's energy is the sum of its inner products with the frames. That gives
// each frame a share of the loss, and the gain follows the smoothed ratio of meant to kept energy.
// Both belong to the same frame, so the gain does not pump ahead of an onset.
class LevelKeeper {
 public:
  // The gain is smoothed over `radius` frames to either side.
  LevelKeeper(const GaborSystem& system, Index channels, Index radius);

  // For each channel, without its FFT.
  static Cost Price(const Workload& work, double radius) {
    return {SlidingBuffer::Bytes((work.overlap + 3) * work.span + (radius + 1) * (work.hop + 4)) +
                4 * work.hop,
            work.frames * (work.transform + 3 * work.span + work.stride + 4 * radius)};
  }

  // Takes a spectrum for each channel, a line apart. Calls emit(channel, samples) with one hop of
  // samples for each, starting where the first frame's span starts. They lag the frames by the
  // overlap and the radius.
  void Push(const float* spectra, FunctionRef<void(Index, float*)> emit);

 private:
  double MeantEnergy(const float* spectrum) const;
  float Gain(Index frame);

  const GaborSystem& system_;
  Index channels_;
  Index radius_;
  double window_energy_ = 0;
  FrameFft fft_;
  std::vector<SlidingBuffer> sums_;
  SlidingBuffer pieces_;    // Each frame's own samples, of all channels.
  SlidingBuffer energies_;  // Meant and kept, of each frame.
  std::vector<float> block_;
  float last_gain_ = 1;
};

}  // namespace pghi
