#include "core/identify/probe.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include "core/base/fail.h"
#include "core/gabor/real_fft.h"

namespace pghi {
namespace {

using std::numbers::pi;

struct TimeSpan {
  double begin;  // In seconds.
  double end;
};

// Several models take at most 10 s, and pick at random from what is longer.
constexpr double kProbeSeconds = 9.6;
constexpr std::array kSpoken = {TimeSpan{0.6, 0.95}, TimeSpan{2.6, 3.3}, TimeSpan{5.0, 5.6},
                                TimeSpan{8.4, 9.2}};
constexpr TimeSpan kSilence = {4.2, 4.55};
// In dB of full scale. The range is wide, so that some cells escape any floor and any ceiling.
constexpr double kLoudestNoise = -17;
constexpr double kFaintestNoise = -62;

// The standard library's distributions differ between its makers, but its engines do not.
class Dice {
 public:
  double Between(double low, double high) {
    return std::lerp(low, high, Real(engine_()) * 0x1p-32);
  }
  // Nearly Gaussian, with a deviation of 1.
  double Noise() { return Between(-1, 1) + Between(-1, 1) + Between(-1, 1); }

 private:
  std::mt19937 engine_;
};

double Energy(std::span<const float> samples) {
  return std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.0);
}

void SetLevel(double decibels, std::span<float> samples) {
  const double gain =
      std::pow(10, decibels / 20) / std::sqrt(Energy(samples) / Real(std::ssize(samples)));
  for (float& sample : samples) sample = static_cast<float>(sample * gain);
}

// The colour is a few random waves along the mel scale, of 5 dB together.
void AddColouredNoise(double rate, Dice& dice, std::span<float> samples) {
  constexpr int kWaves = 12;
  std::array<std::pair<double, double>, kWaves> waves;
  for (auto& [height, phase] : waves) {
    height = dice.Between(0, 0.4);
    phase = dice.Between(0, 2 * pi);
  }
  const auto size = static_cast<Index>(std::bit_ceil(std::max<size_t>(samples.size(), 64)));
  Coefficients spectrum(1, size / 2 + 1);
  spectrum.Zero();
  for (Index k = 0; k <= size / 2; ++k) {
    const double place = std::log1p(Real(k) * rate / Real(size) / 700) / std::log1p(rate / 1400);
    double nepers = 0;
    for (int i = 0; i < kWaves; ++i)
      nepers += waves[i].first * std::cos(pi * (1 + i) * place + waves[i].second);
    spectrum[0][k] = static_cast<float>(std::exp(nepers) * dice.Noise());
    spectrum[0][spectrum.stride() + k] =
        k % (size / 2) == 0 ? 0 : static_cast<float>(std::exp(nepers) * dice.Noise());
  }
  RealFft fft(size);
  fft.Backward(1, spectrum[0]);
  std::copy_n(fft.samples(), samples.size(), samples.begin());
}

// A hiss, and then a vowel whose pitch glides.
void AddSyllable(double rate, Dice& dice, std::span<float> samples) {
  const std::span hiss = samples.first(samples.size() / 4);
  const std::span vowel = samples.subspan(hiss.size());
  const double pitch = dice.Between(95, 230);
  const double glide = dice.Between(-0.2, 0.2);
  std::array<double, 4> formants = {300, 900, 2300, 3300};
  for (double& hz : formants) hz += dice.Between(0, 600);
  double turns = 0;
  double tilted = 0;
  std::array<std::array<double, 2>, 4> past{};
  for (size_t t = 0; t < vowel.size(); ++t) {
    turns += pitch * (1 + glide * Real(static_cast<Index>(t)) / Real(std::ssize(vowel))) / rate;
    const double pulse = turns >= 1 ? 1 : 0;
    turns -= pulse;
    tilted = std::exp(-2 * pi * 200 / rate) * tilted + pulse - pitch / rate;
    double sum = tilted;
    for (size_t i = 0; i < formants.size() && formants[i] < rate / 2; ++i) {
      const double radius = std::exp(-pi * 100 / rate);
      const double angle = 2 * pi * formants[i] / rate;
      const double now = 2 * radius * std::cos(angle) * past[i][0] - radius * radius * past[i][1] +
                         (1 - radius) * std::sin(angle) * tilted;
      past[i] = {now, past[i][0]};
      sum += 12 * now;
    }
    vowel[t] = static_cast<float>(sum);
  }
  for (float& sample : hiss) sample = static_cast<float>(dice.Noise());
  for (const std::span<float> part : {hiss, vowel}) {
    for (Index t = 0; t < std::ssize(part); ++t)
      part[t] *= static_cast<float>(std::sin(pi * (Real(t) + 0.5) / Real(std::ssize(part))));
  }
  SetLevel(dice.Between(-45, -35), hiss);
  SetLevel(dice.Between(-26, -18), vowel);
  for (float& sample : samples) sample += static_cast<float>(2e-4 * dice.Noise());  // The room.
}

}  // namespace

std::vector<float> MakeProbe(Index sample_rate) {
  CheckRange("transform.sample_rate", sample_rate, kLowestProbeRate, kHighestProbeRate);
  const double rate = Real(sample_rate);
  std::vector<float> probe(std::llround(kProbeSeconds * rate));
  const auto part = [&](double begin, double end) {
    return std::span(probe.begin() + std::llround(begin * rate),
                     probe.begin() + std::llround(end * rate));
  };
  Dice noise;
  Dice plan;  // Its throws do not depend on the rate.
  double level = -25;
  for (double begin = 0, end = 0; begin < kProbeSeconds; begin = end) {
    end = begin + plan.Between(0.04, 0.16);
    if (end > kProbeSeconds - 0.04) end = kProbeSeconds;
    AddColouredNoise(rate, noise, part(begin, end));
    SetLevel(level, part(begin, end));
    // It stays among the louder levels more often, where dither and floors do no harm.
    const double jump = plan.Between(4, 15);
    const bool falls = plan.Between(kFaintestNoise - 15, kLoudestNoise + 15) < level;
    level +=
        (falls && level - jump > kFaintestNoise) || level + jump > kLoudestNoise ? -jump : jump;
  }
  std::ranges::fill(part(kSilence.begin, kSilence.end), 0.0F);
  for (const auto& [begin, end] : kSpoken) {
    const double syllables = std::round((end - begin) / 0.25);
    for (int i = 0; i < syllables; ++i)
      AddSyllable(
          rate, noise,
          part(std::lerp(begin, end, i / syllables), std::lerp(begin, end, (i + 1) / syllables)));
  }
  for (float& sample : probe)
    sample = std::round(std::clamp(sample, -0.99F, 0.99F) * 32768) / 32768;
  // A whole number of hops would not show how the model counts its last frames.
  constexpr size_t kOddSamples = 37;
  probe.resize(probe.size() - kOddSamples);
  return probe;
}

bool IsProbe(std::span<const float> audio, Index sample_rate) {
  const std::vector<float> probe = MakeProbe(sample_rate);
  if (audio.size() > probe.size()) return false;
  const double shared = std::inner_product(audio.begin(), audio.end(), probe.begin(), 0.0);
  return shared * shared > 0.99 * Energy(audio) * Energy(std::span(probe).first(audio.size()));
}

bool IsHeldOut(double seconds) {
  const double within = std::fmod(seconds, kProbeSeconds);
  return std::ranges::any_of(
      kSpoken, [&](const TimeSpan& span) { return within >= span.begin && within < span.end; });
}

}  // namespace pghi
