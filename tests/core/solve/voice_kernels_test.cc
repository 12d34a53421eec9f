// The vector code of the pitch and the pulses, against its formulas.

#include "core/solve/bands/voice_kernels.h"

#include <array>
#include <cmath>
#include <numbers>

#include "tests/support/expect.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

constexpr Index kCells = 96;

double Radians(uint32_t turns) { return 2 * std::numbers::pi * 0x1p-32 * turns; }

// Between 0 and 1.
std::vector<float> Shares(uint32_t seed) {
  std::vector<float> shares = Noise(kCells, seed).values;
  for (float& share : shares) share = 1 / (1 + std::exp(10 * share));
  return shares;
}

PGHI_ON_EVERY_TARGET(VoiceKernelsTest);

TEST_P(VoiceKernelsTest, CombineLines) {
  const std::vector<float> weights = Noise(7).values;
  const std::vector<float> lines = Noise(7 * kCells, 2).values;
  std::vector<float> out(kCells, NAN);
  VoiceMath().combine(weights, lines.data(), kCells, out.data());
  for (Index k = 0; k < kCells; ++k) {
    double sum = 0;
    for (Index i = 0; i < 7; ++i) sum += double{weights[i]} * lines[i * kCells + k];
    EXPECT_NEAR(out[k], sum, 1e-6);
  }
}

TEST_P(VoiceKernelsTest, CarryTheBestScores) {
  std::vector<float> before = Shares(1);
  for (float& score : before) score = -score;
  before[40] = 0;
  const std::vector<float> places = Shares(2);
  std::vector<float> out(kCells, NAN);
  for (const float slope : {0.5F, 40.0F}) {
    VoiceMath().carry(before.data(), places.data(), slope, 0.3F, kCells, out.data());
    for (Index j = 0; j < kCells; ++j) {
      float best = -INFINITY;
      for (Index i = 0; i < kCells; ++i)
        best = std::max(best, before[i] - std::min(slope * std::abs(places[i] - places[j]), 0.3F));
      EXPECT_NEAR(out[j], best, 1e-6);
    }
  }
}

TEST_P(VoiceKernelsTest, SumARipple) {
  constexpr uint32_t kStep = 0x2345'6789;
  const std::vector<float> values = Shares(1);
  const std::vector<float> means = Shares(2);
  const std::vector<float> weights = Shares(3);
  double along = 0;
  double energy = 0;
  for (Index k = 0; k < kCells; ++k) {
    const double ripple = values[k] / means[k] - 1;
    along += weights[k] * ripple * std::cos(Real(11 + k) * Radians(kStep));
    energy += weights[k] * ripple * ripple;
  }
  const Ripple ours =
      VoiceMath().ripple(values.data(), means.data(), weights.data(), 11, kStep, kCells);
  EXPECT_NEAR(ours.along_cosine / along, 1, 1e-4);
  EXPECT_NEAR(ours.energy / energy, 1, 1e-5);
}

TEST_P(VoiceKernelsTest, AddPulsesAndFadeThemIn) {
  constexpr Index kMade = 64;
  const std::array<Pulse, 3> pulses = {{{0x1234'5678, 0.5F}, {0, 1}, {0xF00D'0000, 0.25F}}};
  std::vector<uint32_t> phase(kCells);
  for (Index k = 0; k < kCells; ++k) phase[k] = static_cast<uint32_t>(k * k * 7'654'321);
  std::vector<float> made(2 * kCells, NAN);
  VoiceMath().add_pulses(pulses, phase.data(), kMade, kCells, made.data());
  const std::vector<float> before = Noise(2 * kCells).values;
  const std::vector<float> shares = Shares(2);
  std::vector<float> after = before;
  VoiceMath().cross_fade(made.data(), shares.data(), 0.8F, kMade, kCells, after.data());
  for (Index k = 0; k < kCells; ++k) {
    const auto at = [&](const std::vector<float>& spectrum) {
      return std::complex<double>(spectrum[k], spectrum[kCells + k]);
    };
    std::complex<double> sum;
    for (const Pulse pulse : pulses)
      sum += std::polar<double>(pulse.height, Radians(phase[k]) - Real(k) * Radians(pulse.delay));
    EXPECT_LT(std::abs(at(made) - (k < kMade ? sum : 0)), 1e-5) << k;
    const double share = k < kMade ? 0.8 * shares[k] : 0;
    EXPECT_LT(std::abs(at(after) - std::sqrt(share) * sum - std::sqrt(1 - share) * at(before)),
              1e-5);
  }
}

}  // namespace
}  // namespace pghi::test
