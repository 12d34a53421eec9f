// Elementary functions for kernel files, to within a few units of a float's last place.
//
// Highway's own take any argument, and that costs them two to three times as much. These need no
// care for denormals, infinities or a large angle. Each polynomial has the least largest error over
// its interval.

#if defined(PGHI_MATH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PGHI_MATH_INL_H
#undef PGHI_MATH_INL_H
#else
#define PGHI_MATH_INL_H
#endif

#include <numbers>

#include "core/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {

constexpr int kMantissaBits = 23;

// first + x (second + x (...))
template <typename... Rest>
HWY_INLINE Floats Polynomial(Floats x, float first, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return Splat(first);
  } else {
    return hn::MulAdd(Polynomial(x, rest...), x, Splat(first));
  }
}

// For a positive, normal value. That is 2^n (1 + x), with 1 + x within the root of two of one.
HWY_INLINE Floats Log(Floats value) {
  const Ints bits = hn::BitCast(kI, value);
  const Ints n = hn::ShiftRight<kMantissaBits>(
      bits - hn::BitCast(kI, Splat(std::numbers::sqrt2_v<float> / 2)));
  const Floats x = hn::BitCast(kF, bits - hn::ShiftLeft<kMantissaBits>(n)) - Splat(1);
  const Floats square = x * x;
  // The even and the odd terms do not wait for each other.
  const Floats even =
      Polynomial(square, -0.500005844F, -0.249614652F, -0.173259948F, -0.100346133F);
  const Floats odd = Polynomial(square, 0.333352614F, 0.198882775F, 0.163356411F);
  return hn::MulAdd(hn::ConvertTo(kF, n), Splat(std::numbers::ln2_v<float>),
                    hn::MulAdd(hn::MulAdd(odd, x, even), square, x));
}

// For a value within 87 of zero. That is n ln 2 + x, with the whole n nearest to it.
HWY_INLINE Floats Exp(Floats value) {
  constexpr float kRounder = 0x1.8p23F;  // Added to a number, it leaves that in the lowest bits.
  constexpr float kCoarseLn2 = 0.693359375F;  // Its product with n is exact.
  constexpr auto kRestOfLn2 = static_cast<float>(std::numbers::ln2 - kCoarseLn2);
  const Floats shifted = hn::MulAdd(value, Splat(std::numbers::log2e_v<float>), Splat(kRounder));
  const Floats n = shifted - Splat(kRounder);
  const Floats x = hn::NegMulAdd(n, Splat(kRestOfLn2), hn::NegMulAdd(n, Splat(kCoarseLn2), value));
  const Floats power =
      Polynomial(x, 1.0F, 0.999999707F, 0.499991493F, 0.166676365F, 0.0418979644F, 0.00829030814F);
  return hn::BitCast(
      kF, hn::BitCast(kU, power) + hn::ShiftLeft<kMantissaBits>(hn::BitCast(kU, shifted)));
}

// value^(-1/3), for a positive, normal value. A float's bits are nearly its logarithm, which gives
// a guess within 4%. Newton's method does the rest.
HWY_INLINE Floats InverseCubeRoot(Floats value) {
  constexpr int32_t kFourThirdsOfOne = 0x54A23000;  // Of the bits of 1.0, less a little.
  const Floats third = hn::ConvertTo(kF, hn::BitCast(kI, value)) * Splat(1.0F / 3);
  Floats root = hn::BitCast(kF, hn::Set(kI, kFourThirdsOfOne) - hn::NearestInt(third));
  for (int step = 0; step < 3; ++step) {
    const Floats shortfall = hn::NegMulAdd(value * root, root * root, Splat(1));
    root = hn::MulAdd(root * Splat(1.0F / 3), shortfall, root);
  }
  return root;
}

// re + i im = size exp(2 pi i phase). Doubling the phase wraps it to within a quarter turn of zero,
// and the half turn that this may lose is a change of sign.
HWY_INLINE void FromPolar(Floats size, Turns phase, Floats& re, Floats& im) {
  const Turns doubled = phase + phase;
  const Floats sign = hn::And(hn::BitCast(kF, hn::Xor(phase, doubled)), hn::SignBit(kF));
  const Floats quarters = hn::ConvertTo(kF, hn::BitCast(kI, doubled)) * Splat(0x1p-31F);
  const Floats square = quarters * quarters;
  size = hn::Xor(size, sign);
  re = size * Polynomial(square, 1.0F, -1.23369888F, 0.253653209F, -0.0208139667F, 0.000859690066F);
  im = (size * quarters) * Polynomial(square, 1.57079629F, -0.64596336F, 0.0796884805F,
                                      -0.00467222793F, 0.000150820567F);
}

// The angle of re + i im, from minus to plus half a turn.
HWY_INLINE Floats TurnsOf(Floats re, Floats im) {
  const Floats x = hn::Abs(re);
  const Floats y = hn::Abs(im);
  const Floats slope = hn::Min(x, y) / hn::Max(hn::Max(x, y), Splat(1e-37F));
  const Floats square = slope * slope;
  const Floats fourth = square * square;
  const Floats even =
      Polynomial(fourth, 0.159154837F, 0.0317459452F, 0.0153460338F, 0.00347959779F);
  const Floats odd =
      Polynomial(fourth, -0.053046121F, -0.0221362715F, -0.00889872321F, -0.000645304399F);
  Floats turns = slope * hn::MulAdd(odd, square, even);
  turns = hn::IfThenElse(y > x, Splat(0.25F) - turns, turns);
  turns = hn::IfThenElse(re < hn::Zero(kF), Splat(0.5F) - turns, turns);
  return hn::CopySign(turns, im);
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
