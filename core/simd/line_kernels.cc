#include "core/simd/line_kernels.h"

#include <cmath>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/line_kernels.cc"
#include <hwy/foreach_target.h>

#include "core/simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {
namespace {

constexpr float kInfinity = std::numeric_limits<float>::infinity();

void Logarithm(const float* in, float floor, Index stride, float* out) {
  for (Index k = 0; k < stride; k += Width()) {
    Put(Log(hn::Max(Get(in + k), Splat(floor))), out + k);
  }
}

void Exponential(const float* in, float slope, float offset, Index stride, float* out) {
  const Floats limit = Splat(80);
  for (Index k = 0; k < stride; k += Width()) {
    const Floats x = hn::MulAdd(Get(in + k), Splat(slope), Splat(offset));
    // Infinity times x is what lies above the limit, and keeps a NaN.
    const Floats outside = hn::IfThenZeroElse(x < hn::Zero(kF), x * Splat(kInfinity));
    Put(hn::IfThenElse(hn::Abs(x) < limit, Exp(x), outside), out + k);
  }
}

void Polar(const float* magnitude, const uint32_t* phase, Index stride, float* spectrum) {
  for (Index k = 0; k < stride; k += Width()) {
    Floats re, im;
    FromPolar(Get(magnitude + k), Get(phase + k), re, im);
    Put(re, spectrum + k);
    Put(im, spectrum + stride + k);
  }
}

void Magnitude(const float* spectrum, Index stride, float* magnitude) {
  for (Index k = 0; k < stride; k += Width()) {
    Put(hn::Sqrt(Energy(Get(spectrum + k), Get(spectrum + stride + k))), magnitude + k);
  }
}

void ScaleLine(const float* in, const float* gain, const float* other_gain, bool root, Index stride,
               float* out) {
  for (Index k = 0; k < stride; k += Width()) {
    const Floats both = other_gain != nullptr ? Get(gain + k) * Get(other_gain + k) : Get(gain + k);
    const Floats product = Get(in + k) * both;
    Put(root ? hn::Sqrt(product) : product, out + k);
  }
}

void Amplify(const float* gain, const float* other_gain, int power, Index stride, float* values) {
  for (Index k = 0; k < stride; k += Width()) {
    const Floats both = Get(gain + k) * Get(other_gain + k);
    Floats value = Get(values + k) * both;
    for (int done = 1; done < power; ++done) value = value * hn::Min(both, Splat(2));
    Put(value, values + k);
  }
}

void FinishGains(const float* magnitude, const float* other_gain, bool root, Index stride,
                 float* gain) {
  for (Index k = 0; k < stride; k += Width()) {
    const Floats both =
        hn::IfThenElseZero(Get(magnitude + k) > hn::Zero(kF), Get(gain + k) * Get(other_gain + k));
    Put(root ? hn::Sqrt(both) : both, gain + k);
  }
}

void ScaleSpectrum(const float* gain, Index stride, float* spectrum) {
  for (Index k = 0; k < stride; k += Width()) {
    Put(Get(spectrum + k) * Get(gain + k), spectrum + k);
    Put(Get(spectrum + stride + k) * Get(gain + k), spectrum + stride + k);
  }
}

void Angle(const float* spectrum, Index stride, uint32_t* phase) {
  for (Index k = 0; k < stride; k += Width())
    Put(ToFixed(TurnsOf(Get(spectrum + k), Get(spectrum + stride + k))), phase + k);
}

void Radians(const float* cosines, Index stride, float* sines) {
  for (Index k = 0; k < stride; k += Width())
    Put(TurnsOf(Get(cosines + k), Get(sines + k)) * Splat(1 / kTurnsPerRadian), sines + k);
}

void Project(const float* magnitude, Index stride, float* spectrum) {
  for (Index k = 0; k < stride; k += Width()) {
    Floats re = Get(spectrum + k);
    Floats im = Get(spectrum + stride + k);
    Rescale(Get(magnitude + k), re, im);
    Put(re, spectrum + k);
    Put(im, spectrum + stride + k);
  }
}

void Pull(const float* other, float share, Index count, float* magnitude, float* gain) {
  for (Index k = 0; k < count; k += Width()) {
    const Floats own = Get(magnitude + k);
    const Floats pulled = hn::MulAdd(Get(other + k) - own, Splat(share), own);
    Put(pulled, magnitude + k);
    Put(pulled / hn::Max(own, Splat(kNudge)), gain + k);
  }
}

void Impose(const float* known, Index stride, float* spectrum) {
  for (Index k = 0; k < stride; k += Width()) {
    const Floats old_re = Get(spectrum + k);
    const Floats old_im = Get(spectrum + stride + k);
    Floats re = Get(known + k);
    Floats im = Get(known + stride + k);
    const auto is_known = Energy(re, im) > hn::Zero(kF);
    Rescale(hn::Sqrt(Energy(old_re, old_im)), re, im);
    Put(hn::IfThenElse(is_known, re, old_re), spectrum + k);
    Put(hn::IfThenElse(is_known, im, old_im), spectrum + stride + k);
  }
}

void Multiply(const float* a, const float* b, Index stride, float* out) {
  for (Index k = 0; k < stride; k += Width()) {
    const Floats a_re = Get(a + k);
    const Floats a_im = Get(a + stride + k);
    const Floats b_re = Get(b + k);
    const Floats b_im = Get(b + stride + k);
    Put(hn::NegMulAdd(a_im, b_im, a_re * b_re), out + k);
    Put(hn::MulAdd(a_im, b_re, a_re * b_im), out + stride + k);
  }
}

void Random(uint32_t key, Index stride, uint32_t* phase) {
  Turns bin = hn::Iota(kU, 0);
  for (Index k = 0; k < stride; k += Width()) {
    Turns x = bin * hn::Set(kU, 0x9E3779B9) + hn::Set(kU, key);
    x = hn::Xor(x, hn::ShiftRight<16>(x)) * hn::Set(kU, 0x85EBCA6B);
    x = hn::Xor(x, hn::ShiftRight<13>(x)) * hn::Set(kU, 0xC2B2AE35);
    Put(hn::Xor(x, hn::ShiftRight<16>(x)), phase + k);
    bin = bin + hn::Set(kU, static_cast<uint32_t>(Width()));
  }
}

ErrorSum Compare(const float* reference, const float* other, Index stride) {
  Floats error = hn::Zero(kF);
  Floats energy = hn::Zero(kF);
  for (Index k = 0; k < stride; k += Width()) {
    const Floats value = Get(reference + k);
    const Floats difference = value - Get(other + k);
    error = hn::MulAdd(difference, difference, error);
    energy = hn::MulAdd(value, value, energy);
  }
  return {Sum(error), Sum(energy)};
}

Range FindRange(const float* values, Index count) {
  Floats low = Splat(kInfinity);
  Floats high = Splat(-kInfinity);
  Floats poison = hn::Zero(kF);  // x * 0 is NaN unless x is finite, and more bits leave it one.
  const auto see = [&](Floats a, Floats b) HWY_ATTR {
    low = hn::Min(low, hn::Min(a, b));
    high = hn::Max(high, hn::Max(a, b));
    poison = hn::Or(poison, hn::MulAdd(a, hn::Zero(kF), b * hn::Zero(kF)));
  };
  Index k = 0;
  for (; k + 2 * Width() <= count; k += 2 * Width())
    see(Get(values + k), Get(values + k + Width()));
  for (; k + Width() <= count; k += Width()) see(Get(values + k), Get(values + k));
  Range range = {hn::GetLane(hn::MinOfLanes(kF, low)), hn::GetLane(hn::MaxOfLanes(kF, high)),
                 Sum(poison) == 0};
  for (; k < count; ++k) {
    range = {std::min(range.low, values[k]), std::max(range.high, values[k]),
             range.finite && std::isfinite(values[k])};
  }
  return range;
}

float Inner(const float* a, const float* b, Index count) {
  const auto add = [&](Index k, Floats sum)
                       HWY_ATTR { return hn::MulAdd(Get(a + k), Get(b + k), sum); };
  Floats sums = hn::Zero(kF);
  Index k = 0;
  for (; k + 4 * Width() <= count; k += 4 * Width()) {
    Floats four = hn::Zero(kF);  // It does not wait for the sums before it.
    for (Index i = 0; i < 4; ++i) four = add(k + i * Width(), four);
    sums = sums + four;
  }
  for (; k + Width() <= count; k += Width()) sums = add(k, sums);
  float sum = Sum(sums);
  for (; k < count; ++k) sum += a[k] * b[k];
  return sum;
}

void Extrapolate(const float* now, float momentum, Index count, float* before, float* ahead) {
  Index t = 0;
  for (; t + Width() <= count; t += Width()) {
    const Floats value = Get(now + t);
    Put(hn::MulAdd(Splat(momentum), value - Get(before + t), value), ahead + t);
    Put(value, before + t);
  }
  for (; t < count; ++t) {
    const float value = now[t];
    ahead[t] = value + momentum * (value - before[t]);
    before[t] = value;
  }
}

double Mix(float a, const float* x, float b, const float* y, const float* other, Index count,
           float* out) {
  const auto step = [&](Index t, Floats sum) HWY_ATTR {
    const Floats value = hn::MulAdd(Splat(a), Get(x + t), Splat(b) * Get(y + t));
    Put(value, out + t);
    return hn::MulAdd(value, Get(other + t), sum);
  };
  // With two sums, an addition seldom waits for the one before.
  Floats even = hn::Zero(kF);
  Floats odd = even;
  Index t = 0;
  for (; t + 2 * Width() <= count; t += 2 * Width()) {
    even = step(t, even);
    odd = step(t + Width(), odd);
  }
  double sum = Sum(even + odd);
  for (; t < count; ++t) {
    out[t] = a * x[t] + b * y[t];
    sum += double{out[t]} * other[t];
  }
  return sum;
}

}  // namespace

const LineKernels* LineTable() {
  static constexpr LineKernels kTable = {
      Logarithm,     Exponential, Polar,     Magnitude, ScaleLine,   Amplify, FinishGains,
      ScaleSpectrum, Angle,       Radians,   Project,   Pull,        Impose,  Multiply,
      Random,        Compare,     FindRange, Inner,     Extrapolate, Mix};
  return &kTable;
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pghi {
HWY_EXPORT(LineTable);
const LineKernels& LineMath() { return *HWY_DYNAMIC_DISPATCH(LineTable)(); }
}  // namespace pghi
#endif
