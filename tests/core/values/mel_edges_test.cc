// Mel inversion must add nothing where the filters stop seeing the spectrum.

#include <cmath>

#include "pghi/stream.h"
#include "tests/support/expect.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

constexpr int64_t kBins = 257;
const TransformOptions kSizes = {.fft_size = 512, .hop = 128, .sample_rate = 16000};

// A bank of the caller's own, whose filters are `shape` of the distance from their centre in
// spacings.
ValueOptions OwnBank(const std::vector<int>& centres, double spacing, double (*shape)(double)) {
  ValueOptions values;
  for (const int centre : centres) {
    for (int k = 0; k < kBins; ++k)
      values.mel_filters.push_back(static_cast<float>(shape(std::abs(k - centre) / spacing)));
  }
  return values;
}

std::vector<ValueOptions> Banks() {
  const auto triangle = [](double x) { return std::max(0.0, 1 - x); };
  return {{.mel_bands = 30, .mel_max_hz = 5500},
          {.scale = Scale::kPower, .mel_bands = 12, .mel_min_hz = 2000, .mel_max_hz = 6000},
          {.mel_bands = 30, .mel_scale = MelScale::kHtk, .mel_norm = MelNorm::kNone},
          OwnBank({30, 45, 60, 150, 165, 180}, 15, triangle),
          OwnBank({80, 90, 100, 110, 120}, 10, [](double x) { return std::exp(-x * x); }),
          OwnBank({80, 90, 100, 110, 120}, 10, [](double x) { return std::pow(1 + x * x, -2); })};
}

// By how many dB the loudest bin of the audio, over all frames, passes the mean bin of `flat`.
double Excess(const Array& flat, const Array& audio) {
  const Array magnitudes = Magnitudes(audio, kSizes);
  const int64_t frames = magnitudes.shape.back();
  double loudest = -300;
  for (int64_t k = 0; k < kBins; ++k)
    loudest = std::max(loudest, RmsDb(std::span(magnitudes.values).subspan(k * frames, frames)));
  return loudest - RmsDb(Magnitudes(flat, kSizes).values);
}

TEST(MelEdges, WhiteNoiseComesBackWithNoBinStandingOut) {
  const Array noise = Noise(48000);
  int number = 0;
  for (const ValueOptions& bank : Banks()) {
    const Array bands = Magnitudes(noise, kSizes, bank);
    for (const Quality quality : {Quality::kFast, Quality::kBalanced, Quality::kBest}) {
      EXPECT_LT(Excess(noise, Invert(bands, kSizes, {.quality = quality}, bank).audio), 3)
          << "bank " << number << ", quality " << static_cast<int>(quality);
    }
    ++number;
  }
}

TEST(MelEdges, StreamsAddNothingEither) {
  const Array noise = Noise(48000);
  for (const ValueOptions& bank : Banks()) {
    for (const int64_t lookahead : {3, 100}) {
      Stream stream({.transform = kSizes, .values = bank, .lookahead = lookahead});
      const Array audio = Mono(stream.PushAudio(noise.view()).audio.values);
      EXPECT_LT(Excess(noise, audio), 3) << lookahead;
    }
  }
}

TEST(MelEdges, AToneInTheOutermostBandIsKept) {
  const ValueOptions bank = {.mel_bands = 30, .mel_min_hz = 1000, .mel_max_hz = 5500};
  for (const double hz : {1060.0, 5200.0}) {
    const Array tone = Tone(16000, hz / 16000);
    const Result result = Invert(Magnitudes(tone, kSizes, bank), kSizes, {}, bank);
    EXPECT_LT(*result.report.spectral_convergence_db, -20);
    EXPECT_NEAR(RmsDb(result.audio.values), RmsDb(tone.values), 4) << hz;
  }
}

}  // namespace
}  // namespace pghi::test
