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

  // `window` replaces the system's own, if given.
  void Analyze(const float* samples, float* spectrum, const float* window = nullptr);
  void SynthesizeAdd(const float* spectrum, float* sum, const float* window = nullptr);

  // Analyze, set the magnitudes, SynthesizeAdd.
  void ProjectAdd(const float* samples, const float* magnitude, float* sum);

  // Scratch memory for the fft's user: a spectrum, and two lines.
  float* spectrum() { return spectrum_.data(); }
  float* lines() { return lines_.data(); }

 private:
  void Fold(const float* samples, const float* window);
  void UnfoldAdd(const float* window, float* sum);

  const GaborSystem& system_;
  RealFft fft_;
  Buffer<float> spectrum_;
  Buffer<float> lines_;
};

}  // namespace pghi
