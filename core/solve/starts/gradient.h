// The paper's central result: the gradient of the phase follows from that of the log-magnitude.
//
// Under the Gaussian window exp(-pi t^2 / gamma), let s be the natural logarithm of the magnitude.
// Then, with time t in samples and frequency f in cycles per sample,
//
//   d phase / df = -gamma ds/dt                                                    (equation 23)
//   d phase / dt = ds/df / gamma + 2 pi f                                          (equation 24)
//
// Bins are 1 / M apart and frames a apart, so with r = gamma / (a M) and central differences, the
// phase at bin m of frame n changes by
//
//   for each bin:    F(m, n) = -r (s(m, n + 1) - s(m, n - 1)) / 2                  (equation 32)
//   for each frame:  T(m, n) = (s(m + 1, n) - s(m - 1, n)) / (2 r) + 2 pi a m / M
//
// A step leads from one cell to its neighbour. By the trapezoidal rule of Algorithm 1, it is the
// mean of the gradient at its two ends:
//
//   from bin m to m + 1:    (F(m, n) + F(m + 1, n)) / 2
//   from frame n to n + 1:  (T(m, n) + T(m, n + 1)) / 2
//
// Steps are kept in turns, which are radians over 2 pi, as wrapping 32-bit fractions.
//
// Frames that are put back k times as far apart as they were taken get k times the phase. Where
// sound is symmetric in time, as it is in places after a lossy codec, its spectrum is real: the
// phase only jumps by half a turn at each change of sign. An even k makes those jumps whole turns,
// so all bins fall in phase, and the sound collapses into a click. Near such a k, each bin is
// therefore turned by an amount of its own wherever its magnitude passes through a valley in time.
// Noise is full of valleys, while a true click is a ridge and a steady tone is flat.

#pragma once

#include <cstdint>

#include "core/base/buffer.h"
#include "core/gabor/gabor_system.h"
#include "core/learned/patches.h"

namespace pghi {

// No smaller magnitude gets a logarithm of its own. This one's is -69.
inline constexpr float kLeastMagnitude = 1e-30F;

// Log-magnitudes of a few frames in succession, which slide along the signal. The formula needs
// three of them and one bin beyond each end; a network's `patch` may need more.
class GradientFormula {
 public:
  // `stretch` scales the group delay, for magnitudes that were analysed with another hop.
  // `corrected` applies the window's DelayCorrection, which the paper does not have.
  GradientFormula(const GaborSystem& system, double stretch, bool corrected = true,
                  const PatchShape& patch = kPatchOfFormula);

  static double Bytes(double frames, double stride) {
    return 4 * (frames + 3) * (stride + 3 * kLanes);
  }

  // Makes this frame the newest. Null stands for a frame past either end of the signal.
  void Push(const float* magnitude, float peak);
  void Forget() { present_ = 0; }
  int frames() const { return frames_; }  // That it keeps.

  // Age 0 is the newest frame.
  const float* log(int age) const { return logs_.data() + Offset(age); }
  bool present(int age) const { return (present_ >> age & 1) != 0; }
  float peak() const { return peak_; }  // The largest magnitude so far.

  // Along the frame of age 1: central differences, or one-sided ones next to a missing frame.
  void FrequencySteps(uint32_t* steps) const;
  // Along the newest frame, from the past alone.
  void CausalFrequencySteps(uint32_t* steps) const;
  // From the frame of age + 1 to that of this age.
  void TimeSteps(int age, uint32_t* steps) const;

  // How the steps along frequency follow from three frames' logarithms.
  struct Stencil {
    float oldest;  // The weight of the oldest frame minus the middle one.
    float newest;  // The weight of the newest frame minus the middle one.
    float bend;    // That of DelayCorrection, for turns.
    float offset;  // The axis step.
  };

 protected:
  Index bins_;
  Index stride_;
  Index fft_size_;
  int frames_;
  // The parts of a step that do not depend on the magnitudes: the turns from bin to bin under a
  // window whose axis lies between two samples, and each bin's own frequency over a hop.
  float axis_step_;
  Buffer<uint32_t> carrier_;

 private:
  Index Offset(int age) const {
    return kLanes + (newest_ + frames_ - age) % frames_ * (stride_ + 3 * kLanes);
  }
  void Differentiate(float oldest, float newest, uint32_t* steps, float bend = 0) const;
  void PrepareScatter(const GaborSystem& system, double stretch);

  Index mirrored_;        // Bins beyond each end.
  float time_gain_;       // Turns for each unit of the two frames' summed differences of s.
  float frequency_gain_;  // Turns for each unit of the two bins' summed ds/dn.
  float delay_gain_ = 1;
  float delay_bend_ = 0;
  float valley_scale_ = 0;  // One over the second difference in time of a click's s.
  Buffer<float> scatter_;   // The turns to add to each bin in a valley. Most rates need none.
  Buffer<float> logs_;
  float peak_ = 0;
  int newest_ = 0;
  unsigned present_ = 0;
};

}  // namespace pghi
