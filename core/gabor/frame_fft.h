#pragma once

#include "core/base/buffer.h"
#include "core/base/function_ref.h"
#include "core/gabor/gabor_system.h"
#include "core/gabor/real_fft.h"

namespace pghi {

// Takes frames between time and frequency, for one thread: the paper's equations 5 and 8 for one n,
// as transform.h states them. Their exponential repeats every M samples, so a longer window is
// folded to M samples before the FFT. Samples and windows are one span long.
class FrameFft {
 public:
  explicit FrameFft(const GaborSystem& system);

  // How many frames take no longer together than one alone: two at an odd FFT size, else one.
  static Index AtOnce(const GaborSystem& system) { return RealFft::AtOnce(system.fft_size); }
  // The time of one analysis or synthesis of up to that many, and the cost of having one of these.
  static double Nanoseconds(const GaborSystem& system);
  static Cost Price(const GaborSystem& system);

  // `count` frames, up to AtOnce, lie a hop apart in the samples, and their spectra are consecutive
  // lines. Each gets a little of the other's rounding. `window` replaces the system's own, if
  // given.
  void Analyze(const float* samples, float* spectra, Index count = 1,
               const float* window = nullptr);
  void SynthesizeAdd(const float* spectra, float* sum, Index count = 1,
                     const float* window = nullptr);

  // These two are quicker than Analyze, a change of the magnitudes and SynthesizeAdd. They are only
  // for sizes that take one frame at once. The first sets the magnitudes.
  void ProjectAdd(const float* samples, const float* magnitude, float* sum);
  // This one scales them. find_gains(lines) finds the magnitudes in the first of lines(), and
  // leaves the gains in the second.
  void ScaleAdd(const float* samples, FunctionRef<void(float*)> find_gains, float* sum);

  // Scratch memory for its user: AtOnce spectra, three lines, and a span of samples.
  float* spectrum(Index index = 0) { return spectra_.data() + 2 * index * system_.stride; }
  float* lines() { return lines_.data(); }
  float* samples() { return samples_.data(); }

 private:
  void Fold(const float* samples, const float* window, float* folded) const;
  void UnfoldAdd(const float* folded, const float* window, float* sum) const;

  const GaborSystem& system_;
  RealFft fft_;
  Buffer<float> spectra_;
  Buffer<float> lines_;
  Buffer<float> samples_;
};

}  // namespace pghi
