#include "core/solve/starts/gradient.h"

#include <cmath>
#include <numbers>

#include "core/simd/line_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solve/starts/gradient.cc"
#include <hwy/foreach_target.h>

#include "core/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {

// (F(m, n) + F(m + 1, n)) / 2. The weights of the three frames sum to zero, so only their
// differences from the middle one are needed.
void StepsAcrossBins(const float* oldest, const float* middle, const float* newest,
                     GradientFormula::Stencil stencil, Index stride, uint32_t* steps) {
  const auto pair = [](const float* logs) { return Get(logs) + Get(logs + 1); };
  for (Index k = 0; k < stride; k += Width()) {
    const Floats center = pair(middle + k);
    Floats delay = hn::MulAdd(pair(oldest + k) - center, Splat(stencil.oldest),
                              (pair(newest + k) - center) * Splat(stencil.newest));
    if (stencil.bend > 0) {
      delay = delay * hn::ApproximateReciprocalSqrt(
                          hn::MulAdd(delay * delay, Splat(stencil.bend), Splat(1)));
    }
    Put(ToFixed(delay + Splat(stencil.offset)), steps + k);
  }
}

// (T(m, n) + T(m, n + 1)) / 2, where the carrier is T's term 2 pi a m / M.
void StepsAcrossFrames(const float* from, const float* to, float gain, const uint32_t* carrier,
                       Index stride, uint32_t* steps) {
  const auto slope = [](const float* logs) { return Get(logs + 1) - Get(logs - 1); };
  for (Index k = 0; k < stride; k += Width()) {
    Put(ToFixed((slope(from + k) + slope(to + k)) * Splat(gain)) + Get(carrier + k), steps + k);
  }
}

// A valley is where s curves upward in time. `scale` measures that against the downward curve of a
// click.
void ScatterInValleys(const float* oldest, const float* middle, const float* newest, float scale,
                      const float* scatter, Index stride, uint32_t* steps) {
  constexpr float kFlat = 0.05F;  // A steady tone stays below this, and keeps its pitch.
  constexpr float kDeep = 0.3F;
  for (Index k = 0; k < stride; k += Width()) {
    const Floats curve = Get(oldest + k) + Get(newest + k) - Get(middle + k) * Splat(2);
    const Floats share = hn::Min(
        hn::Max((curve * Splat(scale) - Splat(kFlat)) * Splat(1 / (kDeep - kFlat)), Splat(0)),
        Splat(1));
    Put(Get(steps + k) + ToFixed(share * Get(scatter + k)), steps + k);
  }
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pghi {

HWY_EXPORT(StepsAcrossBins);
HWY_EXPORT(StepsAcrossFrames);
HWY_EXPORT(ScatterInValleys);

GradientFormula::GradientFormula(const GaborSystem& system, double stretch, bool corrected,
                                 const PatchShape& patch)
    : bins_(system.bins),
      stride_(system.stride),
      fft_size_(system.fft_size),
      frames_(static_cast<int>(patch.frames())),
      axis_step_(static_cast<float>(-system.axis_offset / static_cast<double>(system.fft_size))),
      carrier_(stride_),
      mirrored_(patch.margin + patch.group),
      logs_(frames_ * (stride_ + 3 * kLanes)) {
  // The factors of equation 32, as gradient.h states it, in which `ratio` is r.
  const double ratio = system.gamma / static_cast<double>(system.hop * system.fft_size);
  constexpr double kTurn = 2 * std::numbers::pi;
  constexpr double kEnds = 2;  // The kernels add a step's two ends, and the rule takes their mean.
  // T's central difference spans two bins. Those of F are divided in FrequencySteps.
  time_gain_ = static_cast<float>(1 / (2 * ratio) / kEnds / kTurn);
  // Stretching moves the frames apart, and the clicks within each frame by as much again.
  frequency_gain_ = static_cast<float>(-ratio * stretch * stretch / kEnds / kTurn);
  if (corrected && stretch == 1) {
    // The kernel works in turns for each bin: samples, over the FFT size.
    const auto [gain, bend] = system.delay_correction;
    delay_gain_ = static_cast<float>(gain);
    delay_bend_ =
        static_cast<float>(bend * std::pow(static_cast<double>(system.fft_size) / gain, 2));
  }
  PrepareScatter(system, stretch);
  for (Index k = 0; k < bins_; ++k) {
    const Index remainder = k * system.hop % system.fft_size;
    carrier_[k] =
        static_cast<uint32_t>(((remainder << 32) + system.fft_size / 2) / system.fft_size);
  }
}

void GradientFormula::PrepareScatter(const GaborSystem& system, double stretch) {
  // From this far off an even factor, the jumps themselves put the bins out of phase.
  constexpr double kNearlyEven = 0.1;
  // Over a window's width of valleys. It spreads a symmetric sound as far as other factors do.
  constexpr double kMostTurns = 2;
  const double need = 1 - std::abs(std::remainder(stretch, 2)) / kNearlyEven;
  if (need <= 0) return;
  const double frames_in_width = std::sqrt(system.gamma) * stretch / Real(system.hop);
  valley_scale_ = static_cast<float>(frames_in_width * frames_in_width / (2 * std::numbers::pi));
  Buffer<uint32_t> random(stride_);
  LineMath().random(0, stride_, random.data());
  scatter_.Resize(stride_);
  for (Index k = 0; k < stride_; ++k) {
    const double share = static_cast<int32_t>(random[k]) * 0x1p-31;
    scatter_[k] = static_cast<float>(share * need * kMostTurns / frames_in_width);
  }
}

void GradientFormula::Push(const float* magnitude, float peak) {
  peak_ = peak;
  newest_ = (newest_ + 1) % frames_;
  present_ = present_ << 1 | (magnitude != nullptr ? 1 : 0);
  if (magnitude == nullptr) return;
  float* const logs = logs_.data() + Offset(0);
  // Silence has no logarithm, so magnitudes are floored far below anything that counts.
  constexpr float kFloorOverPeak = 1e-12F;
  LineMath().log(magnitude, std::max(peak * kFloorOverPeak, kLeastMagnitude), stride_, logs);
  // A real signal's spectrum is mirrored at both ends.
  for (Index k = 0; k < mirrored_; ++k) {
    logs[-1 - k] = logs[1 + k];
    logs[bins_ + k] = logs[fft_size_ - bins_ - k];
  }
}

void GradientFormula::Differentiate(float oldest, float newest, uint32_t* steps, float bend) const {
  const Stencil stencil = {oldest * frequency_gain_, newest * frequency_gain_, bend, axis_step_};
  HWY_DYNAMIC_DISPATCH(StepsAcrossBins)(log(2), log(1), log(0), stencil, stride_, steps);
}

void GradientFormula::FrequencySteps(uint32_t* steps) const {
  if (present(0) && present(2)) {
    return Differentiate(-delay_gain_ / 2, delay_gain_ / 2, steps, delay_bend_);
  }
  Differentiate(present(2) ? -1 : 0, present(0) ? 1 : 0, steps);
}

void GradientFormula::CausalFrequencySteps(uint32_t* steps) const {
  // The backward difference of second order: ds/dn = (3 s(n) - 4 s(n - 1) + s(n - 2)) / 2.
  if (present(2)) return Differentiate(0.5F, 1.5F, steps);
  Differentiate(0, present(1) ? 1 : 0, steps);
}

void GradientFormula::TimeSteps(int age, uint32_t* steps) const {
  HWY_DYNAMIC_DISPATCH(StepsAcrossFrames)
  (log(age + 1), log(age), time_gain_, carrier_.data(), stride_, steps);
  if (scatter_.size() == 0 || !present(0) || !present(2)) return;
  HWY_DYNAMIC_DISPATCH(ScatterInValleys)
  (log(2), log(1), log(0), valley_scale_, scatter_.data(), stride_, steps);
}

}  // namespace pghi
#endif
