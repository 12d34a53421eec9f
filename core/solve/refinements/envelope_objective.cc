#include "core/solve/refinements/envelope_objective.h"

#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solve/refinements/envelope_objective.cc"
#include <hwy/foreach_target.h>

#include "core/simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {

constexpr float kExponent = 2.0F / 3;
// |c|^p has an infinite slope at zero, so this much energy is added to every cell:
// 70 dB below the peak.
constexpr float kSmoothing = 1e-7F;

// |c|^(p - 2), from the energy |c|^2.
HWY_INLINE Floats PowerOverEnergy(Floats energy) {
  const Floats root = InverseCubeRoot(energy);
  return root * root;
}

void CompressLine(const float* magnitude, float gain, Index stride, float* target) {
  for (Index k = 0; k < stride; k += Width()) {
    const Floats size = Get(magnitude + k) * Splat(gain);
    const Floats energy = hn::MulAdd(size, size, Splat(kSmoothing));
    Put(energy * PowerOverEnergy(energy), target + k);
  }
}

// `known` may be null. Leaves each cell's cost in `costs`, and returns their sum.
float DifferentiateLine(const float* target, const float* known, const float* magnitude, float gain,
                        Index stride, float* spectrum, float* costs) {
  Floats sum = hn::Zero(kF);
  for (Index k = 0; k < stride; k += Width()) {
    Floats re = Get(spectrum + k);
    Floats im = Get(spectrum + stride + k);
    const Floats energy = Energy(re, im) + Splat(kSmoothing);
    const Floats ratio = PowerOverEnergy(energy);
    const Floats excess = energy * ratio - Get(target + k);
    Floats cost = excess * excess;
    Floats slope = Splat(2 * kExponent) * excess * ratio;
    if (known != nullptr) {
      Floats wanted_re = Get(known + k);
      Floats wanted_im = Get(known + stride + k);
      const auto is_known = Energy(wanted_re, wanted_im) > hn::Zero(kF);
      Rescale(Get(magnitude + k) * Splat(gain), wanted_re, wanted_im);
      re = hn::IfThenElse(is_known, re - wanted_re, re);
      im = hn::IfThenElse(is_known, im - wanted_im, im);
      const Floats weight = Splat(kExponent * kExponent) / hn::Max(Get(target + k), Splat(1e-2F));
      cost = hn::IfThenElse(is_known, weight * Energy(re, im), cost);
      slope = hn::IfThenElse(is_known, weight + weight, slope);
    }
    Put(re * slope, spectrum + k);
    Put(im * slope, spectrum + stride + k);
    Put(cost, costs + k);
    sum += cost;
  }
  return Sum(sum);
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pghi {

HWY_EXPORT(CompressLine);
HWY_EXPORT(DifferentiateLine);

EnvelopeObjective::EnvelopeObjective(const Problem& problem)
    : problem_(problem),
      targets_(problem.frames(), problem.system().bins),
      costs_(problem.frames()) {
  problem.context().ForEachLine(problem.frames(), targets_.stride(), [&](Index frame, int) {
    HWY_DYNAMIC_DISPATCH(CompressLine)
    (problem.magnitudes[frame], 1 / unit(), targets_.stride(), targets_[frame]);
  });
}

double EnvelopeObjective::Evaluate(Buffer<float>& signal, Buffer<float>& gradient) {
  Transform& transform = problem_.transform;
  transform.edges().Extend(signal.data());
  transform.OverlapAdd(
      [&](Index first, Index count, FrameFft& fft, float* sum) {
        fft.Analyze(transform.Frame(signal, first), fft.spectrum(), count);
        for (Index i = 0; i < count; ++i)
          costs_[first + i] = Differentiate(first + i, fft.spectrum(i), fft.lines());
        fft.SynthesizeAdd(fft.spectrum(), sum, count, transform.system().analysis.data());
      },
      gradient);
  transform.edges().Gather(gradient.data());
  return std::accumulate(costs_.begin(), costs_.end(), 0.0);
}

double EnvelopeObjective::Differentiate(Index frame, float* spectrum, float* costs) const {
  const GaborSystem& system = problem_.system();
  const double sum = HWY_DYNAMIC_DISPATCH(DifferentiateLine)(targets_[frame], problem_.Known(frame),
                                                             problem_.magnitudes[frame], 1 / unit(),
                                                             system.stride, spectrum, costs);
  // The synthesis counts each bin twice, for its conjugate, except those that are their own.
  return 2 * sum - costs[0] - (system.fft_size % 2 == 0 ? costs[system.bins - 1] : 0);
}

}  // namespace pghi
#endif
