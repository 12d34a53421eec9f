#pragma once

#include <vector>

#include "core/base/sliding_buffer.h"
#include "core/gabor/coverage.h"
#include "core/gabor/frame_fft.h"

namespace pghi {

// Overlap-adds the frames of one channel as they come, and hands out the samples that are final.
class StreamSynthesizer {
 public:
  // `start` is the sample under the first frame's first window sample.
  StreamSynthesizer(const GaborSystem& system, Index start);

  void Add(const float* spectrum);
  Index frames() const { return frames_; }

  // No frame still to come touches the samples before this one.
  Index final_end() const { return origin_ + frames_ * system_.hop; }

  // Appends the samples from the last call's end up to this one. Past final_end(), the frames so
  // far count as all.
  void Take(Index end, std::vector<float>& out);

 private:
  const GaborSystem& system_;
  Index origin_;
  FrameFft fft_;
  Coverage coverage_;
  SlidingBuffer sums_;
  Index frames_ = 0;
  Index taken_ = 0;
};

}  // namespace pghi
