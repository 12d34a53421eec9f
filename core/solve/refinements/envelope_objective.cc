#include "core/solve/refinements/envelope_objective.h"

#include <cmath>
#include <numeric>

#include "core/simd/line_kernels.h"

namespace pghi {
namespace {

constexpr float kExponent = 2.0F / 3;
// |c|^p has an infinite slope at zero, so this much energy is added to every cell:
// 70 dB below the peak.
constexpr float kSmoothing = 1e-7F;

// energy -> energy^(p / 2)
void Compress(float* energy, Index stride) {
  LineMath().log(energy, kSmoothing, stride, energy);
  LineMath().exp(energy, kExponent / 2, 0, stride, energy);
}

}  // namespace

EnvelopeObjective::EnvelopeObjective(const Problem& problem)
    : problem_(problem),
      targets_(problem.frames(), problem.system().bins),
      costs_(problem.frames()) {
  problem.context().ForEachLine(problem.frames(), targets_.stride(), [&](Index frame, int) {
    for (Index k = 0; k < targets_.stride(); ++k) {
      const float magnitude = problem.magnitudes[frame][k] / problem.peak;
      targets_[frame][k] = magnitude * magnitude + kSmoothing;
    }
    Compress(targets_[frame], targets_.stride());
  });
}

double EnvelopeObjective::Evaluate(std::span<const double> signal, std::span<double> gradient) {
  Transform& transform = problem_.transform;
  padded_.Resize(transform.edges().padded_size());
  std::ranges::copy(signal, transform.Audio(padded_).begin());
  transform.edges().Extend(padded_.data());
  transform.OverlapAdd(
      [&](Index frame, FrameFft& fft, float* sum) {
        fft.Analyze(transform.Frame(padded_, frame), fft.spectrum());
        costs_[frame] = Differentiate(frame, fft.spectrum(), fft.lines());
        fft.SynthesizeAdd(fft.spectrum(), sum, transform.system().analysis.data());
      },
      sums_);
  transform.edges().Gather(sums_.data());
  std::ranges::copy(transform.Audio(sums_), gradient.begin());
  return std::accumulate(costs_.begin(), costs_.end(), 0.0);
}

double EnvelopeObjective::Differentiate(Index frame, float* spectrum, float* scratch) const {
  const GaborSystem& system = problem_.system();
  float* const re = spectrum;
  float* const im = spectrum + system.stride;
  for (Index k = 0; k < system.stride; ++k) scratch[k] = re[k] * re[k] + im[k] * im[k] + kSmoothing;
  Compress(scratch, system.stride);
  const float* const target = targets_[frame];
  const float* const known = problem_.Known(frame);
  double cost = 0;
  for (Index k = 0; k < system.bins; ++k) {
    float slope = 0;
    float own = 0;
    const float size = known == nullptr ? 0 : std::hypot(known[k], known[system.stride + k]);
    if (size > 0) {
      const float magnitude = problem_.magnitudes[frame][k] / problem_.peak;
      re[k] -= known[k] / size * magnitude;
      im[k] -= known[system.stride + k] / size * magnitude;
      const float weight = kExponent * kExponent / std::max(target[k], 1e-2F);
      own = weight * (re[k] * re[k] + im[k] * im[k]);
      slope = 2 * weight;
    } else {
      const float excess = scratch[k] - target[k];
      own = excess * excess;
      slope = 2 * kExponent * excess * scratch[k] / (re[k] * re[k] + im[k] * im[k] + kSmoothing);
    }
    // The synthesis counts each bin twice, for its conjugate, except those that are their own.
    cost += (k == 0 || 2 * k == system.fft_size ? 1 : 2) * own;
    re[k] *= slope;
    im[k] *= slope;
  }
  return cost;
}

}  // namespace pghi
