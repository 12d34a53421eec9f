// Each way through the transform against the plain sums.

#include "core/gabor/real_fft.h"

#include <cmath>
#include <numbers>

#include "tests/support/expect.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

using Bins = std::vector<std::complex<double>>;

std::complex<double> Root(Index turns, Index size) {
  return std::polar(1.0, 2 * std::numbers::pi * Real(Mod(turns, size)) / Real(size));
}

Bins PlainForward(const std::vector<float>& samples) {
  const Index size = std::ssize(samples);
  Bins bins(size / 2 + 1);
  for (Index k = 0; k < std::ssize(bins); ++k) {
    for (Index t = 0; t < size; ++t) bins[k] += double{samples[t]} * Root(-k * t, size);
  }
  return bins;
}

std::vector<float> PlainBackward(const Bins& bins, Index size) {
  std::vector<float> samples;
  for (Index t = 0; t < size; ++t) {
    double sum = 0;
    for (Index k = 0; k < std::ssize(bins); ++k)
      sum += (2 * k % size == 0 ? 1 : 2) * (bins[k] * Root(k * t, size)).real();
    samples.push_back(static_cast<float>(sum));
  }
  return samples;
}

// As a line of Coefficients, with its padding.
std::vector<float> Line(const Bins& bins) {
  const Index stride = StrideFor(std::ssize(bins));
  std::vector<float> line(2 * stride);
  for (Index k = 0; k < std::ssize(bins); ++k) {
    line[k] = static_cast<float>(bins[k].real());
    line[stride + k] = static_cast<float>(bins[k].imag());
  }
  return line;
}

PGHI_ON_EVERY_TARGET(RealFftTest);

// Tiny, odd and prime sizes, and even ones whose half is any of those.
TEST_P(RealFftTest, TakesOneSignalOrTwo) {
  for (const Index size : {2, 3, 31, 32, 37, 62, 64, 70, 127, 135, 148, 257}) {
    for (Index count = 1; count <= RealFft::AtOnce(size); ++count) {
      RealFft fft(size);
      Coefficients spectra(count, size / 2 + 1);
      std::ranges::fill(spectra.floats(), NAN);
      for (Index i = 0; i < count; ++i)
        std::ranges::copy(Noise(size, i + 1).values, fft.samples(i));
      fft.Forward(count, spectra[0]);
      fft.Backward(count, spectra[0]);
      for (Index i = 0; i < count; ++i) {
        const Bins bins = PlainForward(Noise(size, i + 1).values);
        EXPECT_LT(ErrorDb(Line(bins), {spectra[i], spectra[i + 1]}), -125) << size;
        EXPECT_LT(ErrorDb(PlainBackward(bins, size), {fft.samples(i), fft.samples(i) + size}), -120)
            << size;
      }
    }
  }
}

// Their halves leave every kind of remainder after the whole vectors.
TEST_P(RealFftTest, SetsAndScalesMagnitudesWithoutASpectrum) {
  for (const Index size : {64, 66, 70, 76, 94, 126, 128, 148, 254, 400}) {
    const std::vector<float> samples = Noise(size).values;
    const Bins bins = PlainForward(samples);
    std::vector<float> wanted = Noise(StrideFor(std::ssize(bins)), 2).values;
    for (float& value : wanted) value = std::abs(value);
    Bins projected, scaled;
    std::vector<float> sizes(wanted.size());
    for (Index k = 0; k < std::ssize(bins); ++k) {
      sizes[k] = static_cast<float>(std::abs(bins[k]));
      projected.push_back(std::polar<double>(wanted[k], std::arg(bins[k])));
      scaled.push_back(double{wanted[k]} * bins[k]);
    }
    RealFft fft(size);
    const std::span result(fft.samples(), size);
    std::ranges::copy(samples, fft.samples());
    fft.Project(wanted.data());
    EXPECT_LT(ErrorDb(PlainBackward(projected, size), result), -115) << size;

    std::ranges::copy(samples, fft.samples());
    std::vector<float> magnitude(sizes.size(), NAN);
    fft.ForwardMagnitudes(magnitude.data());
    EXPECT_LT(ErrorDb(sizes, magnitude), -125) << size;
    fft.BackwardScaled(wanted.data());
    EXPECT_LT(ErrorDb(PlainBackward(scaled, size), result), -120) << size;
  }
}

TEST_P(RealFftTest, SilenceGetsMagnitudesToo) {
  constexpr Index kSize = 256;
  for (const float level : {1e-6F, 1e15F}) {
    RealFft fft(kSize);
    std::vector<float> line(StrideFor(kSize / 2 + 1), level);
    fft.Project(line.data());
    // By Parseval, if nearly every bin has the level.
    const double expected = 20 * std::log10(level * std::sqrt(Real(kSize)));
    EXPECT_NEAR(RmsDb({fft.samples(), fft.samples() + kSize}), expected, 3.1);
  }
}

}  // namespace
}  // namespace pghi::test
