#include "core/solve/refinements/griffin_lim.h"

#include "core/simd/line_kernels.h"
#include "core/solve/methods.h"

namespace pghi {

namespace {

double Momentum(const Problem& problem, Index iterations_left) {
  const double most = problem.learning.sharpens() ? MostMomentumOnBands(iterations_left) : 1;
  return std::min(*problem.method.momentum, most);
}

// Where the bands are narrow, the network's magnitudes are nearer the truth than those that the
// iterations would drift to. So the earlier iterations pull these bins back toward the start.
Index PulledBins(const Problem& problem) {
  constexpr double kMostLobes = 2.5;  // Of a tone, between two narrow bands.
  if (!problem.learning.sharpens()) return 0;
  const double widest = kMostLobes * problem.system().lobe_bins();
  const std::span<const float> spacings = problem.learning.network->spacings();
  const auto wide = std::ranges::find_if(spacings, [&](float bins) { return bins > widest; });
  return RoundUp(wide - spacings.begin(), kLanes);
}

// The pull fades, and the last iterations answer to the bands alone.
double PullShare(Index iterations_left, Index iterations) {
  constexpr double kFirstShare = 0.1;
  constexpr double kFreeIterations = 0.25;
  const double left = Real(iterations_left) / Real(iterations);
  return left < kFreeIterations ? 0 : kFirstShare * left;
}

}  // namespace

double MostMomentumOnBands(Index iterations_left) {
  constexpr double kFade = 1.5;
  return 1 - kFade / (kFade + Real(iterations_left));
}

Index GriffinLim::Finish(const Problem& problem, Index done, Coefficients& coefficients) {
  const Index iterations = *problem.method.iterations;
  const auto report = [&](Index left) {
    problem.context().Progress(Real(iterations - left) / Real(iterations));
  };
  Refine(problem, iterations - done, report, coefficients);
  return iterations;
}

void GriffinLim::Refine(const Problem& problem, Index iterations,
                        FunctionRef<void(Index)> after_each, Coefficients& coefficients) {
  Transform& transform = problem.transform;
  signal_.Resize(transform.edges().padded_size());
  previous_.Resize(signal_.size());
  const Index pulled = PulledBins(problem);
  transform.OverlapAdd(
      [&](Index first, Index count, FrameFft& fft, float* sum) {
        fft.SynthesizeAdd(coefficients[first], sum, count);
        for (Index frame = first; pulled > 0 && frame < first + count; ++frame)
          LineMath().magnitude(coefficients[frame], coefficients.stride(), coefficients[frame]);
      },
      [&](Index position, const float* sums, Index count) {
        std::copy_n(sums, count, signal_.data() + position);
        std::copy_n(sums, count, previous_.data() + position);
      });
  for (Index left = iterations - 1; left > 0; --left) {
    transform.edges().Restore(signal_.data());
    Iterate(problem, static_cast<float>(Momentum(problem, left)),
            {coefficients, pulled, static_cast<float>(PullShare(left, iterations))});
    after_each(left);
  }
  transform.edges().Restore(signal_.data());
  ConstrainedAnalysis(problem, signal_, coefficients);
}

Cost GriffinLim::Price(const Workload& work) const {
  const double pull = work.learning != nullptr && work.learning->sharpens() ? 0.5 * work.stride : 0;
  const double iteration =
      work.frames * (2 * work.transform + work.projection + pull + 0.5 * work.hop);
  return {8 * work.samples(), work.iterations * (iteration + Edges::Nanoseconds(work.system))};
}

void GriffinLim::FindGains(const Problem& problem, const Pull& pull, Index frame, float* lines) {
  const Index pulled = pull.share > 0 ? pull.bins : 0;
  float* const gain = lines + problem.system().stride;
  float* const moved = gain + problem.system().stride;
  LineMath().pull(pull.start[frame], pull.share, pulled, lines, moved);
  problem.target.FindGains(problem.rows[frame], lines);
  LineMath().scale(gain, moved, nullptr, false, pulled, gain);
}

void GriffinLim::Iterate(const Problem& problem, float momentum, const Pull& pull) {
  const Index stride = problem.system().stride;
  const bool singly = FrameFft::AtOnce(problem.system()) == 1;
  const bool fixed = problem.target.fixes_magnitudes();
  const auto add = [&](Index first, Index count, FrameFft& fft, float* sum) {
    const float* const samples = problem.transform.Frame(signal_, first);
    if (singly && problem.Known(first) == nullptr) {
      if (fixed) return fft.ProjectAdd(samples, problem.magnitudes[first], sum);
      return fft.ScaleAdd(
          samples, [&](float* lines) { FindGains(problem, pull, first, lines); }, sum);
    }
    fft.Analyze(samples, fft.spectrum(), count);
    for (Index frame = first; frame < first + count; ++frame) {
      float* const spectrum = fft.spectrum(frame - first);
      if (fixed) {
        LineMath().project(problem.magnitudes[frame], stride, spectrum);
      } else {
        LineMath().magnitude(spectrum, stride, fft.lines());
        FindGains(problem, pull, frame, fft.lines());
        LineMath().scale_spectrum(fft.lines() + stride, stride, spectrum);
      }
      problem.ImposeKnown(frame, spectrum);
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
