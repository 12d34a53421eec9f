#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/base/sliding_buffer.h"
#include "core/gabor/edges.h"
#include "core/gabor/frame_fft.h"

namespace pghi {

// Analyses frames of one channel whose samples arrive piece by piece. A frame is named by the
// sample under its first window sample.
class StreamAnalyzer {
 public:
  StreamAnalyzer(const GaborSystem& system, Padding padding);

  void Push(std::span<const float> samples);
  Index received() const { return samples_.end(); }

  // Declares the signal complete. `period` is that of a circular one.
  void Close(Index period = 0) { period_ = period; }
  bool closed() const { return period_.has_value(); }

  // Whether all that the frame needs has arrived.
  bool Ready(Index start) const;

  // The frame's spectrum, which holds until the next call. Frames must come in rising order, except
  // that those at the very start may wait until the signal is closed.
  const float* Analyze(Index start);

  float* scratch_lines() { return fft_.lines(); }

 private:
  const GaborSystem& system_;
  Padding padding_;
  FrameFft fft_;
  SlidingBuffer samples_;
  std::vector<float> head_;  // The first samples, for the frames that wrap around to them.
  std::vector<float> frame_;
  std::optional<Index> period_;
};

}  // namespace pghi
