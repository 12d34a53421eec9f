#include "core/learned/dense.h"

#include <cmath>
#include <cstring>

#include "core/simd/line_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/learned/dense.cc"
#include <hwy/foreach_target.h>

#include "core/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {

// sums[j] += pair[0] * weights[2 j] + pair[1] * weights[2 j + 1]
HWY_INLINE Ints AddPair(const int16_t* pair, const int16_t* weights, Ints sums) {
#if HWY_TARGET == HWY_SCALAR
  return sums + hn::Set(kI, pair[0] * weights[0] + pair[1] * weights[1]);
#else
  constexpr hn::Repartition<int16_t, IntTag> kHalves;
  int32_t both = 0;
  std::memcpy(&both, pair, sizeof(both));
  Ints other = hn::Zero(kI);
  const Ints some = hn::ReorderWidenMulAccumulate(kI, hn::BitCast(kHalves, hn::Set(kI, both)),
                                                  hn::LoadU(kHalves, weights), hn::Zero(kI), other);
  return sums + hn::RearrangeToOddPlusEven(some, other);
#endif
}

// The outputs from `first` on, for six examples. With two vectors each, the sums fill twelve of
// AVX2's sixteen registers, and every weight that is loaded is used six times.
template <int Vectors, typename Out>
HWY_INLINE void ApplyToSix(const DenseLayer& layer, Index first, const int16_t* in, Index spacing,
                           Out* out) {
  constexpr int kSums = kExamplesAtOnce * Vectors;
  const Index line = 2 * layer.stride;
  const int shift = layer.shift;
  // Half a unit more makes the shift round to the nearest.
  const Ints half = hn::Set(kI, std::is_same_v<Out, float> ? 0 : 1 << shift >> 1);
  Ints sums[kSums];  // The constructor of a std::array is not compiled for NEON.
#pragma GCC unroll 16
  for (int s = 0; s < kSums; ++s)
    sums[s] = Get(&layer.biases[first + s % Vectors * Width()]) + half;
  const int16_t* weights = &layer.weights[2 * first];
  for (const int16_t* const end = in + layer.inputs; in < end; in += 2, weights += line) {
#pragma GCC unroll 16
    for (int s = 0; s < kSums; ++s)
      sums[s] = AddPair(in + s / Vectors * spacing, weights + s % Vectors * Width() * 2, sums[s]);
  }
  const Floats unit = Splat(1.0F / static_cast<float>(1 << (shift + kFractionBits)));
#pragma GCC unroll 16
  for (int s = 0; s < kSums; ++s) {
    Out* const place = out + s / Vectors * spacing + first + s % Vectors * Width();
    if constexpr (std::is_same_v<Out, float>) {
      Put(hn::ConvertTo(kF, sums[s]) * unit, place);
    } else {
      PutHalves(hn::Max(hn::ShiftRightSame(sums[s], shift), hn::Zero(kI)), place);
    }
  }
}

template <typename Out>
HWY_INLINE void ApplyDense(const DenseLayer& layer, const int16_t* in, Index count, Index spacing,
                           Out* out) {
  for (Index first = 0; first < layer.outputs; first += 2 * Width()) {
    for (Index at = 0; at < count * spacing; at += kExamplesAtOnce * spacing) {
      if (first + Width() < layer.outputs) {
        ApplyToSix<2>(layer, first, in + at, spacing, out + at);
      } else {
        ApplyToSix<1>(layer, first, in + at, spacing, out + at);
      }
    }
  }
}

void HiddenKernel(const DenseLayer& layer, const int16_t* in, Index count, Index spacing,
                  int16_t* out) {
  ApplyDense(layer, in, count, spacing, out);
}

void LastKernel(const DenseLayer& layer, const int16_t* in, Index count, Index spacing,
                float* out) {
  ApplyDense(layer, in, count, spacing, out);
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pghi {

HWY_EXPORT(HiddenKernel);
HWY_EXPORT(LastKernel);

DenseLayer::DenseLayer(std::span<const float> lines, Index inputs, Index outputs)
    : inputs(inputs),
      outputs(outputs),
      stride(RoundUp(outputs, kLanes)),
      weights(RoundUp(inputs, 2) * stride),
      biases(stride) {
  // With more bits than this, a sum could pass 32 bits on its way.
  constexpr int kMostShift = 12;
  const Range range = LineMath().range(lines.data(), inputs * outputs);
  const float largest = std::max({range.high, -range.low, 1.0F});
  shift = std::min(kMostShift, std::ilogb(INT16_MAX / largest));
  const float scale = std::ldexp(1.0F, shift);
  // Adding and subtracting this rounds a float to a whole number, in any vector code.
  constexpr float kRounder = 0x1.8p23F;
  for (Index i = 0; i < inputs; ++i) {
    int16_t* const line = &weights[i / 2 * 2 * stride + i % 2];
    for (Index j = 0; j < outputs; ++j)
      line[2 * j] = static_cast<int16_t>(lines[i * outputs + j] * scale + kRounder - kRounder);
  }
  for (Index j = 0; j < outputs; ++j) {
    biases[j] = static_cast<int32_t>(
        std::lround(std::ldexp(lines[inputs * outputs + j], shift + kFractionBits)));
  }
}

void ApplyHiddenLayer(const DenseLayer& layer, const int16_t* in, Index count, Index spacing,
                      int16_t* out) {
  HWY_DYNAMIC_DISPATCH(HiddenKernel)(layer, in, count, spacing, out);
}

void ApplyLastLayer(const DenseLayer& layer, const int16_t* in, Index count, Index spacing,
                    float* out) {
  HWY_DYNAMIC_DISPATCH(LastKernel)(layer, in, count, spacing, out);
}

}  // namespace pghi
#endif
