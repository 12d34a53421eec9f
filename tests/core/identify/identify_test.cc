// The search's own parts. tests/e2e holds the whole of it to features from independent code.

#include "core/identify/identify.h"

#include <array>
#include <complex>
#include <numbers>
#include <random>

#include "core/identify/least_squares.h"
#include "core/identify/minimize.h"
#include "core/identify/rounding.h"
#include "core/identify/stft.h"
#include "tests/support/expect.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

using identify::Best;

constexpr int64_t kRate = 8000;
const TransformOptions kFrames = {.convention = Convention::kTorch,
                                  .fft_size = 256,
                                  .hop = 50,
                                  .window = Window::kBlackman,
                                  .window_length = 200,
                                  .sample_rate = kRate,
                                  .frame_offset = -17};
const ValueOptions kBands = {.scale = Scale::kLog10, .power = 2, .mel_bands = 32, .mel_min_hz = 60};

Array ProbeAudio() {
  Array probe = {{}, MakeProbe(kRate)};
  probe.shape = {std::ssize(probe.values)};
  return probe;
}

TEST(Identify, GivesOptionsThatMakeTheSameFeaturesOfOtherAudio) {
  const Array probe = ProbeAudio();
  const Finding found = Identify({probe.view(), Magnitudes(probe, kFrames, kBands).view(), kRate});
  EXPECT_EQ(found.warnings, Warnings());
  const Array speech = Speech(9000);
  EXPECT_LT(ErrorDb(Magnitudes(speech, kFrames, kBands).values,
                    Magnitudes(speech, found.recipe.transform, found.recipe.values).values),
            -100);
}

TEST(Identify, CanBeCancelled) {
  const Array probe = ProbeAudio();
  const Array features = Magnitudes(probe, kFrames, kBands);
  for (const int last : {1, 5}) {
    int seen = 0;
    const Control control = {.cancelled = [&] { return ++seen >= last; }};
    EXPECT_NE(Refusal(
                  [&] {
                    Identify({probe.view(), features.view(), kRate}, control);
                  },
                  ErrorCode::kCancelled),
              "");
  }
}

TEST(Identify, DamagedFeaturesAreRefusedOrGiveARecipeThatRuns) {
  constexpr std::array<float, 6> kOdd = {0, -1e30F, 3e38F, INFINITY, -INFINITY, NAN};
  constexpr uint32_t kCases = 36;
  Array audio = ProbeAudio();
  audio.values.resize(audio.shape[0] = 2 * kRate);
  uint32_t refused = 0;
  for (uint32_t seed = 0; seed < kCases; ++seed) {
    std::minstd_rand random(seed + 1);
    const ValueOptions values = {.scale = seed % 2 == 0 ? Scale::kLog : Scale::kMagnitude,
                                 .mel_bands = std::array{4, 9, 32}[random() % 3]};
    Array features = Magnitudes(audio, kFrames, values);
    // One row, one cell in each few rows, or every other cell.
    const size_t frames = features.shape[1];
    const size_t step = std::array<size_t, 3>{1, 3 * frames + 1, 2}[seed / 2 % 3];
    for (size_t at = 0; at < (step == 1 ? frames : features.values.size()); at += step)
      features.values[at] = kOdd[seed / 6];
    Finding found;
    if (!Refusal([&] { found = Identify({audio.view(), features.view(), kRate}); }).empty()) {
      ++refused;
      continue;
    }
    const Array again = Magnitudes(audio, found.recipe.transform, found.recipe.values);
    EXPECT_TRUE(std::ranges::all_of(again.values, [](float v) { return std::isfinite(v); }))
        << seed;
    EXPECT_LT(found.recipe.error_db, -22) << seed;
  }
  EXPECT_GT(refused, 0);
  EXPECT_LT(refused, kCases);
}

TEST(Identify, KnowsItsProbeAtAnyLevel) {
  std::vector<float> probe = MakeProbe(kRate);
  for (float& sample : probe) sample *= 0.1F;
  EXPECT_TRUE(IsProbe(probe, kRate));
  EXPECT_FALSE(IsProbe(probe, 2 * kRate));
  EXPECT_FALSE(IsProbe(Speech(9000).values, kRate));
}

TEST(Identify, SpectraAreThoseOfTheFormula) {
  const std::vector<float> audio = Noise(100).values;
  const identify::Stft stft = {
      .hop = 7, .start = -5, .length = 20, .emphasis = 0.9, .fft_size = 27, .power = 1};
  const std::vector<Index> frames = {0, 3, 11};
  Context context({}, 1);
  const Plane spectra = identify::Spectra(audio, frames, stft, context);
  const auto sample = [&](Index t) { return t < 0 ? 0.0 : audio[t]; };
  for (Index i = 0; i < std::ssize(frames); ++i) {
    for (Index k = 0; k < stft.bins(); ++k) {
      std::complex<double> sum = 0;
      for (Index t = 0; t < stft.length; ++t) {
        const Index at = stft.start + frames[i] * stft.hop + t;
        sum += (sample(at) - 0.9 * sample(at - 1)) *
               std::pow(std::sin(std::numbers::pi * Real(t) / 20), 2) *
               std::polar(1.0, -2 * std::numbers::pi * Real(k * t) / 27);
      }
      EXPECT_NEAR(spectra[i][k], std::abs(sum), 1e-4);
    }
  }
}

TEST(Identify, LeastSquaresFindALineAndDropATerm) {
  const std::vector<double> table = {1, 0, 1, 1, 1, 3, 1, 2, 5, 1, 3, 7};
  identify::LeastSquares problem(table, 2);
  EXPECT_NEAR(problem.Solve()[0], 1, 1e-6);
  EXPECT_NEAR(problem.Solve()[1], 2, 1e-6);
  problem.Drop(1);
  EXPECT_NEAR(problem.Solve()[0], 4, 1e-6);
}

TEST(Identify, ADescentEndsOnTheBestWholeNumber) {
  Best<double> best(0, [](double x) { return 1 + std::abs(x - 37.2); });
  best.Descend({{[](double& x, double by) { x += by; }, 8}});
  EXPECT_EQ(*best, 37);
}

TEST(Identify, NumbersAreRoundedToWhatWasTyped) {
  EXPECT_EQ(identify::Roundest(7599.7, 1), 7600);
  EXPECT_EQ(identify::Roundest(0.97004, 1e-3), 0.97);
  EXPECT_EQ(identify::Roundest(-4.26774, 1e-3), -4.268);
  EXPECT_EQ(identify::Roundest(1e-4, 1e-3), 0);
}

}  // namespace
}  // namespace pghi::test
