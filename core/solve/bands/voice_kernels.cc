#include "core/solve/bands/voice_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solve/bands/voice_kernels.cc"
#include <hwy/foreach_target.h>

#include "core/simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {
namespace {

void Combine(std::span<const float> weights, const float* lines, Index size, float* out) {
  for (Index k = 0; k < size; k += 2 * Width()) {
    Floats first = hn::Zero(kF);
    Floats second = first;
    for (const float* line = lines + k; const float weight : weights) {
      first = hn::MulAdd(Splat(weight), Get(line), first);
      second = hn::MulAdd(Splat(weight), Get(line + Width()), second);
      line += size;
    }
    Put(first, out + k);
    Put(second, out + k + Width());
  }
}

void Carry(const float* before, const float* places, float slope, float most, Index count,
           float* out) {
  std::fill_n(out, count, -most);
  for (Index i = 0; i < count; ++i) {
    if (before[i] <= -most) continue;  // A leap from the best one does no worse.
    for (Index j = 0; j < count; j += Width()) {
      const Floats distance = hn::AbsDiff(Get(places + j), Splat(places[i]));
      Put(hn::Max(Get(out + j), hn::NegMulAdd(Splat(slope), distance, Splat(before[i]))), out + j);
    }
  }
}

Ripple FindRipple(const float* values, const float* means, const float* weights, Index first,
                  uint32_t step, Index count) {
  Floats along = hn::Zero(kF);
  Floats energy = along;
  for (Index k = 0; k < count; k += Width()) {
    const Floats ripple = Get(values + k) / hn::Max(Get(means + k), Splat(1e-37F)) - Splat(1);
    const Floats weighted = ripple * Get(weights + k);
    Floats re, im;
    FromPolar(weighted, hn::Iota(kU, static_cast<uint32_t>(first + k)) * hn::Set(kU, step), re, im);
    along = along + re;
    energy = hn::MulAdd(weighted, ripple, energy);
  }
  return {Sum(along), Sum(energy)};
}

void AddPulses(std::span<const Pulse> pulses, const uint32_t* phase, Index count, Index stride,
               float* spectrum) {
  std::fill_n(spectrum, 2 * stride, 0.0F);
  for (const Pulse pulse : pulses) {
    Turns fall = hn::Iota(kU, 0) * hn::Set(kU, pulse.delay);
    const Turns further = hn::Set(kU, static_cast<uint32_t>(Width()) * pulse.delay);
    for (Index k = 0; k < count; k += Width(), fall = fall + further) {
      Floats re, im;
      FromPolar(Splat(pulse.height), Get(phase + k) - fall, re, im);
      Put(Get(spectrum + k) + re, spectrum + k);
      Put(Get(spectrum + stride + k) + im, spectrum + stride + k);
    }
  }
}

void CrossFade(const float* other, const float* shares, float most, Index count, Index stride,
               float* spectrum) {
  for (Index k = 0; k < count; k += Width()) {
    const Floats share = Splat(most) * Get(shares + k);
    const Floats gain = hn::Sqrt(share);
    const Floats kept = hn::Sqrt(Splat(1) - share);
    for (const Index at : {k, stride + k})
      Put(hn::MulAdd(gain, Get(other + at), kept * Get(spectrum + at)), spectrum + at);
  }
}

}  // namespace

const VoiceKernels* VoiceTable() {
  static constexpr VoiceKernels kTable = {Combine, Carry, FindRipple, AddPulses, CrossFade};
  return &kTable;
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pghi {
HWY_EXPORT(VoiceTable);
const VoiceKernels& VoiceMath() { return *HWY_DYNAMIC_DISPATCH(VoiceTable)(); }
}  // namespace pghi
#endif
