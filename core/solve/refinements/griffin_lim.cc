#include "core/solve/refinements/griffin_lim.h"

#include "core/simd/line_kernels.h"
#include "core/solve/methods.h"

namespace pghi {

Index GriffinLim::Finish(const Problem& problem, Index done, Coefficients& coefficients) {
  Transform& transform = problem.transform;
  const Index iterations = *problem.method.iterations;
  signal_.Resize(transform.edges().padded_size());
  previous_.Resize(signal_.size());
  transform.OverlapAdd(
      [&](Index frame, FrameFft& fft, float* sum) { fft.SynthesizeAdd(coefficients[frame], sum); },
      [&](Index position, const float* sums, Index count) {
        std::copy_n(sums, count, signal_.data() + position);
        std::copy_n(sums, count, previous_.data() + position);
      });
  while (++done < iterations) {
    transform.edges().Restore(signal_.data());
    Iterate(problem, static_cast<float>(*problem.method.momentum));
    problem.context().Progress(static_cast<double>(done) / static_cast<double>(iterations));
  }
  transform.edges().Restore(signal_.data());
  ConstrainedAnalysis(problem, signal_, coefficients);
  return iterations;
}

Cost GriffinLim::Price(const Workload& work) const {
  const double iteration = work.frames * (2 * work.transform + work.projection + 0.5 * work.hop);
  return {8 * work.samples(), work.iterations * (iteration + Edges::Nanoseconds(work.system))};
}

void GriffinLim::Iterate(const Problem& problem, float momentum) {
  const auto add = [&](Index frame, FrameFft& fft, float* sum) {
    const float* const samples = problem.transform.Frame(signal_, frame);
    if (problem.target.fixes_magnitudes() && problem.Known(frame) == nullptr) {
      return fft.ProjectAdd(samples, problem.magnitudes[frame], sum);
    }
    fft.Analyze(samples, fft.spectrum());
    problem.Constrain(frame, fft.spectrum(), fft.lines());
    fft.SynthesizeAdd(fft.spectrum(), sum);
  };
  problem.transform.OverlapAdd(add, [&](Index position, const float* sums, Index count) {
    LineMath().extrapolate(sums, momentum, count, previous_.data() + position,
                           signal_.data() + position);
  });
}

std::unique_ptr<Solver> MakeGriffinLim() { return std::make_unique<GriffinLim>(); }

}  // namespace pghi
