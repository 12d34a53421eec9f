// Vector types and helpers for kernel files, which Highway compiles once for each target.
//
// A kernel file exports one table of function pointers for each target, and one function that
// returns the table for this processor.

#if defined(PGHI_VECTORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PGHI_VECTORS_INL_H
#undef PGHI_VECTORS_INL_H
#else
#define PGHI_VECTORS_INL_H
#endif

#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include "core/base/buffer.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, kLanes>;
using IntTag = hn::RebindToSigned<FloatTag>;
using TurnTag = hn::RebindToUnsigned<FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Ints = hn::Vec<IntTag>;
using Turns = hn::Vec<TurnTag>;
constexpr FloatTag kF;
constexpr IntTag kI;
constexpr TurnTag kU;

HWY_INLINE Index Width() { return static_cast<Index>(hn::Lanes(kF)); }
HWY_INLINE Floats Splat(float value) { return hn::Set(kF, value); }
HWY_INLINE Floats Get(const float* from) { return hn::LoadU(kF, from); }
HWY_INLINE Ints Get(const int32_t* from) { return hn::LoadU(kI, from); }
HWY_INLINE Turns Get(const uint32_t* from) { return hn::LoadU(kU, from); }
HWY_INLINE void Put(Floats value, float* to) { hn::StoreU(value, kF, to); }
HWY_INLINE void Put(Ints value, int32_t* to) { hn::StoreU(value, kI, to); }
HWY_INLINE void Put(Turns value, uint32_t* to) { hn::StoreU(value, kU, to); }
// Values beyond 16 bits become the nearest that fit.
HWY_INLINE void PutHalves(Ints value, int16_t* to) {
  constexpr hn::Rebind<int16_t, IntTag> kHalves;
  hn::StoreU(hn::DemoteTo(kHalves, value), kHalves, to);
}
HWY_INLINE float Sum(Floats value) { return hn::GetLane(hn::SumOfLanes(kF, value)); }
HWY_INLINE Floats Energy(Floats re, Floats im) { return hn::MulAdd(re, re, im * im); }

// Any number of turns, as a wrapping 32-bit fraction of one.
HWY_INLINE Turns ToFixed(Floats turns) {
  return hn::BitCast(kU, hn::NearestInt((turns - hn::Round(turns)) * Splat(0x1p32F)));
}

constexpr float kTurnsPerRadian = 0.15915494309189535F;

// Zero has no phase, so this is added to a value that is to get a magnitude. Its energy then counts
// as at least the other.
constexpr float kNudge = 1e-18F;
constexpr float kLeastEnergy = 1e-37F;

// 2 value / sqrt(energy). The two is what one step of Newton's method leaves.
HWY_INLINE Floats TwiceOverRoot(Floats value, Floats energy) {
#if HWY_ARCH_X86 && HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
  const Floats guess = hn::ApproximateReciprocalSqrt(energy);
  return (value * guess) * hn::NegMulAdd(energy * guess, guess, Splat(3));
#else  // Elsewhere the estimate is too coarse for one step.
  return (value + value) / hn::Sqrt(energy);
#endif
}

// Gives re + i im the magnitude `target`. Zero becomes real and positive.
HWY_INLINE void Rescale(Floats target, Floats& re, Floats& im) {
  re = re + Splat(kNudge);
  const Floats energy = hn::Max(Energy(re, im), Splat(kLeastEnergy));
  const Floats gain = TwiceOverRoot(Splat(0.5F) * target, energy);
  re = re * gain;
  im = im * gain;
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
