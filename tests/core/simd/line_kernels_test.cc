#include "core/simd/line_kernels.h"

#include <cmath>
#include <numbers>
#include <numeric>
#include <set>

#include "core/base/buffer.h"
#include "tests/support/expect.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

constexpr Index kStride = 256;
constexpr double kRadians = 2 * std::numbers::pi * 0x1p-32;

std::vector<float> Spectrum(uint32_t seed) { return Noise(2 * kStride, seed).values; }
std::complex<float> At(const std::vector<float>& spectrum, Index k) {
  return {spectrum[k], spectrum[kStride + k]};
}

std::vector<float> Sizes() {
  std::vector<float> sizes = Noise(kStride, 9).values;
  for (float& size : sizes) size = std::exp(80 * size);
  return sizes;
}

PGHI_ON_EVERY_TARGET(LineKernelsTest);

TEST_P(LineKernelsTest, LogAndExp) {
  std::vector<float> in = Sizes();
  in[0] = 0;
  std::vector<float> out(kStride);
  LineMath().log(in.data(), 1e-20F, kStride, out.data());
  for (Index k = 0; k < kStride; ++k) EXPECT_NEAR(out[k], std::log(std::max(in[k], 1e-20F)), 1e-5);
  in = out;
  in[1] = -INFINITY;
  in[2] = 1000;
  in[3] = NAN;
  LineMath().exp(in.data(), 0.5F, 1, kStride, out.data());
  EXPECT_EQ(out[1], 0);
  EXPECT_EQ(out[2], INFINITY);
  EXPECT_TRUE(std::isnan(out[3]));
  for (Index k = 4; k < kStride; ++k) EXPECT_NEAR(out[k] / std::exp(0.5 * in[k] + 1), 1, 2e-6);
}

TEST_P(LineKernelsTest, LogAndExpAreExactOverTheirWholeRange) {
  constexpr Index kCount = 1 << 14;
  std::vector<float> logs(kCount), sizes(kCount), again(kCount);
  for (Index k = 0; k < kCount; ++k)
    logs[k] = static_cast<float>(79.9 * std::pow(2 * Real(k) / kCount - 1, 3));
  LineMath().exp(logs.data(), 1, 0, kCount, sizes.data());
  LineMath().log(sizes.data(), 1e-37F, kCount, again.data());
  for (Index k = 0; k < kCount; ++k) {
    ASSERT_NEAR(sizes[k] / std::exp(double{logs[k]}), 1, 3e-7) << logs[k];
    ASSERT_NEAR(again[k], std::log(double{sizes[k]}), 1.5e-7 * (0.5 + std::abs(logs[k])))
        << logs[k];
  }
}

TEST_P(LineKernelsTest, PolarAndBack) {
  const std::vector<float> sizes = Sizes();
  std::vector<uint32_t> phase(kStride);
  LineMath().random(7, kStride, phase.data());
  EXPECT_EQ(std::set(phase.begin(), phase.end()).size(), kStride);
  for (uint32_t eighth = 0; eighth < 8; ++eighth) phase[eighth] = eighth << 29;
  std::vector<float> spectrum(2 * kStride);
  LineMath().polar(sizes.data(), phase.data(), kStride, spectrum.data());
  std::vector<float> magnitude(kStride);
  LineMath().magnitude(spectrum.data(), kStride, magnitude.data());
  std::vector<uint32_t> angle(kStride);
  LineMath().angle(spectrum.data(), kStride, angle.data());
  for (Index k = 0; k < kStride; ++k) {
    EXPECT_LT(std::abs(std::complex<double>(At(spectrum, k) / sizes[k]) -
                       std::polar(1.0, phase[k] * kRadians)),
              5e-7);
    EXPECT_NEAR(magnitude[k] / sizes[k], 1, 5e-7);
    EXPECT_NEAR(static_cast<int32_t>(angle[k] - phase[k]) * kRadians, 0, 1e-6);
  }
}

TEST_P(LineKernelsTest, ProjectImposeAndMultiply) {
  const std::vector<float> sizes = Sizes();
  const std::vector<float> a = Spectrum(1);
  std::vector<float> b = Spectrum(2);
  b[5] = b[kStride + 5] = 0;
  std::vector<float> projected = b;
  LineMath().project(sizes.data(), kStride, projected.data());
  std::vector<float> imposed = a;
  LineMath().impose(b.data(), kStride, imposed.data());
  std::vector<float> product(2 * kStride);
  LineMath().multiply(a.data(), b.data(), kStride, product.data());
  for (Index k = 0; k < kStride; ++k) {
    const std::complex<float> unit = std::polar(1.0F, std::arg(At(b, k)));
    EXPECT_LT(std::abs(At(projected, k) / sizes[k] - unit), 1e-6);
    EXPECT_LT(std::abs(At(imposed, k) - (k == 5 ? At(a, k) : std::abs(At(a, k)) * unit)), 1e-6);
    EXPECT_LT(std::abs(At(product, k) - At(a, k) * At(b, k)), 1e-7);
  }
}

TEST_P(LineKernelsTest, PullsTheFirstMagnitudes) {
  const std::vector<float> other(kStride, 3);
  const std::vector<float> before = Sizes();
  std::vector<float> after = before;
  std::vector<float> gain(kStride, 1);
  LineMath().pull(other.data(), 0.25F, kLanes, after.data(), gain.data());
  for (Index k = 0; k < kStride; ++k) {
    EXPECT_FLOAT_EQ(after[k], std::lerp(before[k], other[k], k < kLanes ? 0.25F : 0));
    EXPECT_FLOAT_EQ(gain[k], after[k] / before[k]);
  }
}

TEST_P(LineKernelsTest, GainsAreZeroWhereTheMagnitudeIs) {
  std::vector<float> sizes = Sizes();
  sizes[3] = 0;
  const std::vector<float> other(kStride, 4);
  for (const bool root : {false, true}) {
    std::vector<float> gain(kStride, 9);
    gain[3] = INFINITY;
    LineMath().finish_gains(sizes.data(), other.data(), root, kStride, gain.data());
    const std::vector<float> before = Spectrum(1);
    std::vector<float> after = before;
    LineMath().scale_spectrum(gain.data(), kStride, after.data());
    for (Index k = 0; k < kStride; ++k)
      EXPECT_EQ(At(after, k), At(before, k) * (k == 3 ? 0.0F : root ? 6.0F : 36.0F));
  }
}

TEST_P(LineKernelsTest, AmplifiesByAPowerOfAGainThatIsCapped) {
  std::vector<float> gain = Noise(kStride, 3).values;
  for (float& value : gain) value = std::exp(8 * value);
  const std::vector<float> other(kStride, 1.5F);
  for (const int power : {1, 2, 3, 4}) {
    const std::vector<float> before = Spectrum(1);
    std::vector<float> after = before;
    LineMath().amplify(gain.data(), other.data(), power, kStride, after.data());
    for (Index k = 0; k < kStride; ++k) {
      const double both = 1.5 * gain[k];
      EXPECT_NEAR(after[k] / (before[k] * both * std::pow(std::min(both, 2.0), power - 1)), 1,
                  1e-6);
    }
  }
}

TEST_P(LineKernelsTest, MixesAnyCountInPlace) {
  for (const Index count : {0, 1, 31, 32, 77}) {
    const std::vector<float> x = Spectrum(1);
    const std::vector<float> y = Spectrum(2);
    std::vector<float> out = x;
    const double product =
        LineMath().mix(2, out.data(), -3, y.data(), out.data(), count, out.data());
    double plain = 0;
    for (Index t = 0; t < kStride; ++t) {
      EXPECT_NEAR(out[t], t < count ? 2 * x[t] - 3 * y[t] : x[t], 1e-6);
      plain += t < count ? out[t] * out[t] : 0;
    }
    EXPECT_NEAR(product, plain, 1e-6 * plain);
  }
}

TEST_P(LineKernelsTest, Reductions) {
  std::vector<float> a = Spectrum(1);
  const std::vector<float> b = Spectrum(2);
  const ErrorSum sum = LineMath().compare(a.data(), b.data(), 2 * kStride);
  EXPECT_NEAR(10 * std::log10(sum.error / sum.reference), ErrorDb(a, b), 1e-4);
  for (const Index count : {1, 15, 16, 37}) {
    const Range range = LineMath().range(a.data(), count);
    EXPECT_EQ(range.low, *std::min_element(a.begin(), a.begin() + count));
    EXPECT_EQ(range.high, *std::max_element(a.begin(), a.begin() + count));
    EXPECT_TRUE(range.finite);
    EXPECT_NEAR(LineMath().inner(a.data(), b.data(), count),
                std::inner_product(a.begin(), a.begin() + count, b.begin(), 0.0), 1e-6);
  }
  for (const Index at : {3, 36}) {
    std::vector<float> spoiled = a;
    spoiled[at] = at == 3 ? NAN : -INFINITY;
    EXPECT_FALSE(LineMath().range(spoiled.data(), 37).finite);
  }
}

}  // namespace
}  // namespace pghi::test
