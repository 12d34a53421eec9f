#include "core/solve/refinements/griffin_lim.h"

namespace pghi {

Index GriffinLim::Run(const Problem& problem, Coefficients& coefficients) {
  Transform& transform = problem.transform;
  signal_.Resize(transform.edges().padded_size());
  previous_.Resize(signal_.size());
  transform.OverlapAdd(
      [&](Index first, Index count, FrameFft& fft, float* sum) {
        fft.SynthesizeAdd(coefficients[first], sum, count);
        for (Index i = 0; i < count; ++i) SeeStart(problem, coefficients[first + i]);
      },
      [&](Index position, const float* sums, Index count) {
        std::copy_n(sums, count, signal_.data() + position);
        std::copy_n(sums, count, previous_.data() + position);
      });
  for (Index left = problem.iterations - 1; left > 0; --left) {
    transform.edges().Restore(signal_.data());
    Iterate(problem, static_cast<float>(Begin(problem, left)));
    problem.context().Progress(1 - Real(left) / Real(problem.iterations));
  }
  transform.edges().Restore(signal_.data());
  ConstrainedAnalysis(problem, signal_, coefficients);
  return problem.iterations;
}

Cost GriffinLim::Price(const Workload& work) const {
  const double iteration = work.frames * (2 * work.transform + work.projection + 0.5 * work.hop);
  return {8 * work.samples(), work.iterations * (iteration + Edges::Nanoseconds(work.system))};
}

void GriffinLim::Iterate(const Problem& problem, float momentum) {
  const bool singly = FrameFft::AtOnce(problem.system()) == 1;
  const auto add = [&](Index first, Index count, FrameFft& fft, float* sum) {
    if (count == 1 && problem.Silent(first)) return;
    const float* const samples = problem.transform.Frame(signal_, first);
    if (singly && problem.Known(first) == nullptr)
      return ProjectAdd(problem, first, samples, fft, sum);
    fft.Analyze(samples, fft.spectrum(), count);
    for (Index i = 0; i < count; ++i) {
      Project(problem, first + i, fft.spectrum(i), fft.lines());
      problem.ImposeKnown(first + i, fft.spectrum(i));
    }
    fft.SynthesizeAdd(fft.spectrum(), sum, count);
  };
  problem.transform.OverlapAdd(add, [&](Index position, const float* sums, Index count) {
    LineMath().extrapolate(sums, momentum, count, previous_.data() + position,
                           signal_.data() + position);
  });
}

std::unique_ptr<Solver> MakeGriffinLim() { return std::make_unique<GriffinLim>(); }

}  // namespace pghi
