#include "core/pipeline/stretch/ends.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace pghi {
namespace {

constexpr Index kOrder = 32;  // Enough for the 16 strongest resonances.

// The weights a of x[t] = a[0] x[t - 1] + a[1] x[t - 2] + ..., by Burg's method. Each step makes
// the errors of predicting forward and backward least together, which keeps the filter stable.
std::vector<double> FitPredictor(std::span<const float> signal) {
  std::vector<double> forward(signal.begin(), signal.end());
  std::vector<double> backward = forward;
  std::vector<double> weights;
  const Index size = std::ssize(signal);
  double first_energy = 0;
  for (Index order = 1; order <= std::min(kOrder, size / 2); ++order) {
    double product = 0;
    double energy = 0;
    for (Index t = order; t < size; ++t) {
      product += forward[t] * backward[t - order];
      energy += forward[t] * forward[t] + backward[t - order] * backward[t - order];
    }
    // What is left below this is the rounding of floats, and fitting it would only add resonances.
    constexpr double kRounding = 1e-13;
    first_energy = std::max(first_energy, energy);
    if (!(energy > kRounding * first_energy)) break;
    const double reflection = 2 * product / energy;
    for (Index t = order; t < size; ++t) {
      const double ahead = forward[t];
      forward[t] -= reflection * backward[t - order];
      backward[t - order] -= reflection * ahead;
    }
    const std::vector<double> earlier = weights;
    for (Index i = 0; i < order - 1; ++i) weights[i] -= reflection * earlier[order - 2 - i];
    weights.push_back(reflection);
  }
  return weights;
}

}  // namespace

std::vector<float> Continuation(std::span<const float> signal, Index count) {
  const std::vector<double> weights = FitPredictor(signal);
  std::vector<double> samples(signal.end() - std::ssize(weights), signal.end());
  double peak = 0;
  for (const float sample : signal) peak = std::max<double>(peak, std::abs(sample));
  // Even a stable filter may swell before it decays, as after a sudden onset. What follows the
  // signal must not be louder than it, so the fade then ends where it would be.
  constexpr double kMostSwell = 2;
  const Index known = std::ssize(samples);
  while (std::ssize(samples) < known + count) {
    double next = 0;
    for (Index i = 0; i < known; ++i) next += weights[i] * samples.end()[-1 - i];
    if (std::abs(next) > kMostSwell * peak) break;
    samples.push_back(next);
  }
  std::vector<float> result(count);
  const Index length = std::ssize(samples) - known;
  for (Index t = 0; t < length; ++t)
    result[t] = Fade(t, length) * static_cast<float>(samples[known + t]);
  return result;
}

Cost PriceContinuation(double samples, double count) {
  return {16 * samples + 28 * count + 1e3, kOrder * (2 * samples + count) + 10 * count};
}

float Fade(Index position, Index length) {
  if (position <= 0 || position >= length) return position <= 0 ? 1 : 0;
  return static_cast<float>(0.5 + 0.5 * std::cos(std::numbers::pi * Real(position) / Real(length)));
}

}  // namespace pghi
