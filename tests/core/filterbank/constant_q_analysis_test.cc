// The constant-Q analysis against the sum that defines it. `./dev interop` has the real librosa.

#include <cmath>
#include <numbers>

#include "core/gabor/edges.h"
#include "tests/support/expect.h"
#include "tests/support/property.h"
#include "tests/support/signals.h"
#include "tests/support/streaming.h"

namespace pghi::test {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

// With an odd hop librosa never lowers the rate, and its filters are just these. The result is bins
// by frames, as real and imaginary parts.
std::vector<float> NaiveCqt(const Array& audio, const TransformOptions& t) {
  const auto length = std::ssize(audio.values);
  const auto rate = Real(*t.sample_rate);
  const double two_steps = std::exp2(2 / Real(*t.bins_per_octave));
  const double alpha = (two_steps - 1) / (two_steps + 1);
  const double mean = t.window == Window::kHamming ? 0.54 : 0.5;
  std::vector<float> out;
  for (Index row = 0; row < *t.cqt_bins; ++row) {
    const double hz = *t.cqt_min_hz * std::exp2(Real(row) / Real(*t.bins_per_octave));
    const double exact = t.filter_scale.value_or(1) * rate / (alpha * hz + t.cqt_gamma.value_or(0));
    const auto before = static_cast<Index>(std::ceil(exact / 2));
    const Index size = before + static_cast<Index>(exact / 2);
    std::vector<std::complex<double>> filter;
    double sum = 0;
    double energy = 0;
    for (Index i = 0; i < size; ++i) {
      const double window = mean - (1 - mean) * std::cos(kTurn * Real(i) / Real(size));
      filter.push_back(std::polar(window, kTurn * hz / rate * Real(i - before)));
      sum += window;
      energy += window * window;
    }
    const double gain = t.normalization == Normalization::kNone           ? exact / sum
                        : t.normalization == Normalization::kWindowSum    ? 1 / sum
                        : t.normalization == Normalization::kWindowEnergy ? 1 / std::sqrt(energy)
                                                                          : std::sqrt(exact) / sum;
    for (Index frame = 0; frame <= length / *t.hop; ++frame) {
      std::complex<double> value;
      for (Index i = 0; i < size; ++i) {
        const Index source = PaddedSource(frame * *t.hop + before - i, length, t.padding, 0);
        if (source >= 0) value += filter[i] * double{audio.values[source]};
      }
      value *= gain * t.full_scale.value_or(1);
      out.insert(out.end(), {static_cast<float>(value.real()), static_cast<float>(value.imag())});
    }
  }
  return out;
}

TransformOptions FewFilters() {
  return {.hop = 125,
          .sample_rate = 16000,
          .cqt = true,
          .bins_per_octave = 6,
          .cqt_min_hz = 200,
          .cqt_bins = 20};
}

double DistanceFromNaive(const Array& audio, const TransformOptions& transform) {
  const Result ours = Analyze({audio.view(), transform, {}, {.coefficients = true}});
  return ErrorDb(NaiveCqt(audio, transform), ours.coefficients.values);
}

PGHI_ON_EVERY_TARGET(ConstantQAnalysis);

// What is left is the sidelobes that a band leaves out: 50 dB under a Hann window.
TEST_P(ConstantQAnalysis, IsTheSumThatDefinesIt) {
  EXPECT_LT(DistanceFromNaive(Noise(5000), FewFilters()), -48);
}

TEST(ConstantQBlocks, JoinWithoutASeam) {
  TransformOptions transform = FewFilters();
  transform.hop = 1001;
  transform.cqt_bins = 4;
  EXPECT_LT(DistanceFromNaive(Noise(600'000), transform), -48);
}

TEST(ConstantQBlocks, GiveThatSumForAnyFiltersAndLength) {
  EXPECT_TRUE(Holds([] {
    TransformOptions t = FewFilters();
    t.hop = 2 * Draw(15, 200) + 1;
    t.window = DrawFrom({Window::kHann, Window::kHamming});
    t.padding = DrawFrom({Padding::kZeros, Padding::kReflect});
    t.normalization = static_cast<Normalization>(Draw(0, 4));
    t.full_scale = DrawFrom({1.0, 32768.0});
    t.bins_per_octave = Draw(6, 24);
    t.cqt_min_hz = Real(Draw(400, 900));
    t.cqt_bins = Draw(1, 9);
    t.filter_scale = DrawFrom({1.0, 1.7});
    t.cqt_gamma = DrawFrom({0.0, 5.0});
    // A Hamming window's sidelobes never end, and those that are left out hold -40 dB.
    const double error = DistanceFromNaive(Noise(Draw(1000, 4000), Draw(1, 99)), t);
    return error < (t.window == Window::kHann ? -42 : -36) ? "" : std::to_string(error);
  }));
}

TEST(ConstantQBlocks, DoNotDependOnTheChunksOrTheThreads) {
  for (const Padding padding : {Padding::kZeros, Padding::kReflect}) {
    TransformOptions transform = FewFilters();
    transform.padding = padding;
    const Array audio = Stacked({Noise(600'000)});
    const Array whole = Analyze({audio.view(), transform}, {.threads = 1}).spectrogram;
    EXPECT_EQ(Analyze({audio.view(), transform}, {.threads = 3}).spectrogram.values, whole.values);
    for (const int64_t chunk : {4999, 300'000}) {
      EXPECT_EQ(
          ThroughStream({.transform = transform, .analyze = true}, audio, chunk).spectrogram.values,
          whole.values);
    }
  }
}

}  // namespace
}  // namespace pghi::test
