#pragma once

#include "core/base/buffer.h"
#include "core/gabor/gabor_system.h"
#include "core/gabor/real_fft.h"

namespace pghi {

// Takes single frames between time and frequency, for one thread. Samples and windows are one span
// long.
class FrameFft {
 public:
  explicit FrameFft(const GaborSystem& system);

  // The time of one analysis or synthesis, and the cost of having one of these.
  static double Nanoseconds(const GaborSystem& system);
  static Cost Price(const GaborSystem& system);

  // `window` replaces the system's own, if given.
  void Analyze(const float* samples, float* spectrum, const float* window = nullptr);
  void SynthesizeAdd(const float* spectrum, float* sum, const float* window = nullptr);

  // Analyze, set the magnitudes, SynthesizeAdd.
  void ProjectAdd(const float* samples, const float* magnitude, float* sum);

  // Scratch memory for its user: a spectrum, two lines, and a span of samples.
  float* spectrum() { return spectrum_.data(); }
  float* lines() { return lines_.data(); }
  float* samples() { return samples_.data(); }

 private:
  void Fold(const float* samples, const float* window);
  void UnfoldAdd(const float* window, float* sum);

  const GaborSystem& system_;
  RealFft fft_;
  Buffer<float> spectrum_;
  Buffer<float> lines_;
  Buffer<float> samples_;
};

}  // namespace pghi
