#pragma once

#include <span>

#include "core/base/sliding_buffer.h"
#include "core/simd/line_kernels.h"
#include "core/stream/stream_analyzer.h"
#include "core/values/mel.h"

namespace pghi {

// Measures the spectral convergence of one channel's audio as it leaves.
class StreamMeter {
 public:
  StreamMeter(const GaborSystem& system, Index start, Padding padding, const MelBank* mel);

  void Expect(const float* target);  // The next frame's magnitudes or bands.
  void Hear(std::span<const float> audio);
  ErrorSum Finish();

 private:
  void CompareReadyFrames();
  void Compare(Index frame, const float* target);

  const GaborSystem& system_;
  Index start_;
  const MelBank* mel_;
  Index width_;
  Index wrapping_frames_;  // On a circle, the first frames need the last samples.
  StreamAnalyzer analyzer_;
  SlidingBuffer early_targets_;
  SlidingBuffer targets_;
  Buffer<float> bands_;
  ErrorSum sum_;
};

}  // namespace pghi
