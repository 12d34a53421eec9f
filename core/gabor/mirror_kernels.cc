#include "core/gabor/mirror_kernels.h"

#include <array>
#include <cmath>
#include <complex>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/gabor/mirror_kernels.cc"
#include <hwy/foreach_target.h>

#include "core/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {
namespace {

// Bins k and half - k, without their factor s. This plain code does the few bins in the middle
// that fill no vector.
struct OnePair {
  using Complex = std::complex<float>;

  OnePair(PackedSpectrum spectrum, Index k)
      : at_low(reinterpret_cast<Complex*>(spectrum.values) + k),
        at_high(at_low + spectrum.half - 2 * k),
        t(spectrum.rotation[2 * k]),
        s(spectrum.rotation[2 * k + 1]) {}

  static Complex Swap(Complex value) { return {value.imag(), value.real()}; }

  void Rotate(float nudge) {
    const Complex a = *at_low + nudge;
    const Complex b = Swap(*at_high);
    low = b + t * a;
    high = a - t * b;
  }
  void RotateBack(float low_gain, float high_gain) const {
    *at_high = Swap(low_gain * low - t * high_gain * high);
    *at_low = high_gain * high + t * low_gain * low;
  }

  Complex* at_low;
  Complex* at_high;
  float t;
  float s;
  Complex low;
  Complex high;
};

float Size(std::complex<float> value) {
  return std::sqrt(value.real() * value.real() + value.imag() * value.imag());
}

#if HWY_TARGET != HWY_SCALAR

constexpr Index kPairs = hn::MaxLanes(kF) / 2;  // In one vector.
constexpr hn::Half<FloatTag> kHalf;

// A vector of "both" has a value for each low bin in its even lanes, and for its mirror image in
// the odd ones. These are the orders that lead there from two half vectors of a line, and back.
constexpr auto kOrders = [] {
  std::array<std::array<int32_t, 2 * kPairs>, 2> orders{};
  for (int32_t lane = 0; lane < 2 * kPairs; ++lane) {
    const int32_t source = lane % 2 == 0 ? lane / 2 : 2 * int32_t{kPairs} - 1 - lane / 2;
    orders[0][lane] = source;
    orders[1][source] = lane;
  }
  return orders;
}();

// As OnePair, for the kPairs bins from k on. Reversing a vector swaps the parts too.
struct Pairs {
  // The constructor that the compiler would write is not compiled for NEON.
  HWY_INLINE Pairs() : low(hn::Zero(kF)), high(low) {}

  HWY_INLINE void Place(PackedSpectrum spectrum, Index first) {
    k = first;
    mirror = spectrum.half - k - (kPairs - 1);
  }
  HWY_INLINE Floats t(PackedSpectrum spectrum) const {
    return hn::DupEven(Get(spectrum.rotation + 2 * k));
  }
  HWY_INLINE Floats s(PackedSpectrum spectrum) const {
    return hn::DupOdd(Get(spectrum.rotation + 2 * k));
  }
  HWY_INLINE void Rotate(PackedSpectrum spectrum, Floats a) {
    const Floats b = hn::Reverse(kF, Get(spectrum.values + 2 * mirror));
    low = hn::MulAdd(t(spectrum), a, b);
    high = hn::NegMulAdd(t(spectrum), b, a);
  }
  HWY_INLINE void RotateBack(PackedSpectrum spectrum, Floats both_gains) const {
    const Floats new_low = low * hn::DupEven(both_gains);
    const Floats new_high = high * hn::DupOdd(both_gains);
    Put(hn::MulAdd(t(spectrum), new_low, new_high), spectrum.values + 2 * k);
    Put(hn::Reverse(kF, hn::NegMulAdd(t(spectrum), new_high, new_low)),
        spectrum.values + 2 * mirror);
  }
  HWY_INLINE Floats BothEnergies(float least) const {
    const Floats one = hn::OddEven(high, low);
    const Floats other = hn::Reverse2(kF, hn::OddEven(low, high));
    return hn::MulAdd(one, one, hn::MulAdd(other, other, Splat(least)));
  }
  HWY_INLINE Floats GetBoth(const float* line) const {
    return hn::TableLookupLanes(
        hn::Combine(kF, hn::LoadU(kHalf, line + mirror), hn::LoadU(kHalf, line + k)),
        hn::SetTableIndices(kF, kOrders[0].data()));
  }
  HWY_INLINE void PutBoth(Floats both, float* line) const {
    const Floats halves = hn::TableLookupLanes(both, hn::SetTableIndices(kF, kOrders[1].data()));
    hn::StoreU(hn::LowerHalf(kHalf, halves), kHalf, line + k);
    hn::StoreU(hn::UpperHalf(kHalf, halves), kHalf, line + mirror);
  }

  Index k = 0;
  Index mirror = 0;
  Floats low;
  Floats high;
};

// Each step waits for the one before, so `Count` vectors go through them side by side.
template <int Count>
HWY_INLINE void ProjectVectors(PackedSpectrum spectrum, const float* magnitude, Index& k) {
  for (; 2 * (k + Count * kPairs) <= spectrum.half + 1; k += Count * kPairs) {
    // Half of this line is read backward, which the processor does not foresee, so fetch the next.
    for (Index ahead = 0; ahead < 2 * kPairs * Count; ahead += kLanes)
      hwy::Prefetch(magnitude + StrideFor(spectrum.half + 1) + 2 * k + ahead);
    Pairs pairs[Count];
    Floats gains[Count];
#pragma GCC unroll 4
    for (int i = 0; i < Count; ++i) {
      pairs[i].Place(spectrum, k + i * kPairs);
      pairs[i].Rotate(spectrum, Get(spectrum.values + 2 * pairs[i].k) + Splat(kNudge));
    }
#pragma GCC unroll 4
    for (int i = 0; i < Count; ++i) gains[i] = pairs[i].BothEnergies(kLeastEnergy);
#pragma GCC unroll 4
    for (int i = 0; i < Count; ++i)
      gains[i] = TwiceOverRoot(pairs[i].GetBoth(magnitude) * pairs[i].s(spectrum), gains[i]);
#pragma GCC unroll 4
    for (int i = 0; i < Count; ++i) pairs[i].RotateBack(spectrum, gains[i]);
  }
}

#endif

void Project(PackedSpectrum spectrum, const float* magnitude) {
  Index k = 0;
#if HWY_TARGET != HWY_SCALAR
  ProjectVectors<4>(spectrum, magnitude, k);
  ProjectVectors<1>(spectrum, magnitude, k);
#endif
  for (; 2 * k <= spectrum.half; ++k) {
    OnePair pair(spectrum, k);
    pair.Rotate(kNudge);
    pair.RotateBack(2 * pair.s * magnitude[k] / std::max(Size(pair.low), kNudge),
                    2 * pair.s * magnitude[spectrum.half - k] / std::max(Size(pair.high), kNudge));
  }
}

// Vectors are left rotated, each low one where a was and each high one where b was.
void Measure(PackedSpectrum spectrum, float* magnitude) {
  Index k = 0;
#if HWY_TARGET != HWY_SCALAR
  for (; 2 * (k + kPairs) <= spectrum.half + 1; k += kPairs) {
    Pairs pairs;
    pairs.Place(spectrum, k);
    pairs.Rotate(spectrum, Get(spectrum.values + 2 * k));
    Put(pairs.low, spectrum.values + 2 * k);
    Put(pairs.high, spectrum.values + 2 * pairs.mirror);
    pairs.PutBoth(hn::Sqrt(pairs.BothEnergies(0)) * pairs.s(spectrum), magnitude);
  }
#endif
  for (; 2 * k <= spectrum.half; ++k) {
    OnePair pair(spectrum, k);
    pair.Rotate(0);
    magnitude[k] = pair.s * Size(pair.low);
    magnitude[spectrum.half - k] = pair.s * Size(pair.high);
  }
}

void Scale(PackedSpectrum spectrum, const float* gain) {
  Index k = 0;
#if HWY_TARGET != HWY_SCALAR
  for (; 2 * (k + kPairs) <= spectrum.half + 1; k += kPairs) {
    Pairs pairs;
    pairs.Place(spectrum, k);
    pairs.low = Get(spectrum.values + 2 * k);
    pairs.high = Get(spectrum.values + 2 * pairs.mirror);
    const Floats s = pairs.s(spectrum);
    pairs.RotateBack(spectrum, pairs.GetBoth(gain) * (s * (s + s)));
  }
#endif
  for (; 2 * k <= spectrum.half; ++k) {
    OnePair pair(spectrum, k);
    pair.Rotate(0);
    pair.RotateBack(2 * pair.s * pair.s * gain[k], 2 * pair.s * pair.s * gain[spectrum.half - k]);
  }
}

}  // namespace

const MirrorKernels* MirrorTable() {
  static constexpr MirrorKernels kTable = {Project, Measure, Scale};
  return &kTable;
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pghi {

HWY_EXPORT(MirrorTable);
const MirrorKernels& MirrorMath() { return *HWY_DYNAMIC_DISPATCH(MirrorTable)(); }

Buffer<float> MirrorRotations(Index half) {
  Buffer<float> rotation(half + 2);
  for (Index k = 0; 2 * k <= half; ++k) {
    const double angle = std::numbers::pi * (0.25 + 0.5 * Real(k) / Real(half));
    rotation[2 * k] = static_cast<float>(std::cos(angle) / std::sin(angle));
    rotation[2 * k + 1] = static_cast<float>(std::sin(angle));
  }
  return rotation;
}

}  // namespace pghi
#endif
