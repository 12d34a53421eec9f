// The two starts that unwrap the phase by a model of the sound: spsi and onsets.

#include <cmath>
#include <numbers>

#include "tests/support/expect.h"
#include "tests/support/signals.h"
#include "tests/support/streaming.h"

namespace pghi::test {
namespace {

const TransformOptions kGauss = {.convention = Convention::kLtfat,
                                 .fft_size = 512,
                                 .hop = 64,
                                 .window = Window::kGauss,
                                 .layout = Layout::kFramesBins};

double Convergence(const Array& audio, const TransformOptions& transform, Init init) {
  return *Invert(Magnitudes(audio, transform), transform, {.init = init})
              .report.spectral_convergence_db;
}

// The clicks hold about as much energy as the tone, and fall anywhere between the frames.
Array ClicksOverATone(int64_t length) {
  Array audio = Tone(length, 0.0621, 0.03F);
  for (int64_t t = 1000; t < length; t += 2011) audio.values[t] += 1;
  return audio;
}

TEST(Spsi, RebuildsASteadyTone) {
  EXPECT_LT(Convergence(Tone(8192, 1001.0 / 8192), kGauss, Init::kSpsi), -40);
}

TEST(Onsets, AnImpulseGetsThePhaseOfEquation35) {
  constexpr int64_t kBins = 257;
  for (const int64_t time : {2048, 2061, 2080, 2111}) {
    Array click = Mono(std::vector<float>(4096));
    click.values[time] = 1;
    const Array phase = Invert(Magnitudes(click, kGauss), kGauss, {.init = Init::kOnsets}).phase;
    for (int64_t n = time / 64 - 2; n <= time / 64 + 3; ++n) {
      const double n0 = static_cast<double>(time) / 64;
      std::vector<float> expected = {0};
      for (double sum = 0; std::ssize(expected) < kBins;) {
        sum += 2 * std::numbers::pi * 64 * (static_cast<double>(n) - n0) / 512;
        expected.push_back(static_cast<float>(sum));
      }
      EXPECT_LT(PhaseDistance(expected, std::span(phase.values).subspan(n * kBins, kBins)), 0.01)
          << time << " " << n;
    }
  }
}

TEST(Onsets, BeatSpsiOnClicksOverATone) {
  const Array audio = ClicksOverATone(16384);
  for (const TransformOptions& transform :
       {kGauss,
        {.fft_size = 1024, .hop = 256},
        {.fft_size = 512, .hop = 100, .window_length = 400, .symmetric_window = true},
        {.convention = Convention::kTorch,
        .fft_size = 511,
        .hop = 64,
        .window = Window::kHamming}}) {
    EXPECT_LT(Convergence(audio, transform, Init::kOnsets),
              Convergence(audio, transform, Init::kSpsi) - 1)
        << *transform.fft_size;
  }
}

TEST(Onsets, SteadySoundHasNoneAndComesBackAsFromSpsi) {
  for (const Array& audio : {Tone(8192, 1001.0 / 8192), Noise(8192)}) {
    const Array magnitudes = Magnitudes(audio, kGauss);
    EXPECT_EQ(Invert(magnitudes, kGauss, {.init = Init::kOnsets}).audio.values,
              Invert(magnitudes, kGauss, {.init = Init::kSpsi}).audio.values);
  }
}

TEST(Onsets, AreFoundAcrossTheJoinsOfTiles) {
  const TransformOptions transform = {.fft_size = 512, .hop = 128};
  const Array frames = Magnitudes(Stacked({ClicksOverATone(100'000)}), transform);
  const MethodOptions method = {.init = Init::kOnsets};
  const Result tiled =
      ThroughStream({.transform = transform, .method = method, .lookahead = 20}, frames);
  EXPECT_NEAR(*tiled.report.spectral_convergence_db,
              *Invert(frames, transform, method).report.spectral_convergence_db, 0.5);
}

}  // namespace
}  // namespace pghi::test
