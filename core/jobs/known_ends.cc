#include "core/jobs/known_ends.h"

#include <optional>

#include "core/simd/line_kernels.h"
#include "pghi/error.h"

namespace pghi {
namespace {

// Below this share of a sample, float32's own rounding would be amplified past -80 dB.
constexpr double kLeastExactCoverage = 1e-6;
// A sample that is covered by a share c gets 1 / c times the inconsistency's energy. This keeps
// that 20 dB below the signal.
constexpr double kMargin = 100;

bool IsKnown(const Problem& problem, Index first, Index count) {
  const GaborSystem& system = problem.system();
  for (Index frame = first; frame < first + count; ++frame) {
    const float* const known = problem.Known(frame);
    if (known == nullptr) return false;
    for (Index k = 0; k < system.bins; ++k) {
      if (known[k] == 0 && known[system.stride + k] == 0 && problem.magnitudes[frame][k] > 0)
        return false;
    }
  }
  return true;
}

// The energy by which the signal's frames miss these coefficients, relative to theirs.
double Inconsistency(const Transform& transform, const Coefficients& coefficients,
                     const Buffer<float>& padded, Index first, Index count) {
  FrameFft fft(transform.system());
  ErrorSum sum;
  for (Index frame = first; frame < first + count; ++frame) {
    transform.context().Poll();
    fft.Analyze(transform.Frame(padded, frame), fft.spectrum());
    sum += LineMath().compare(coefficients[frame], fft.spectrum(), coefficients.line_size());
  }
  return sum.error == 0 ? 0 : sum.error / sum.reference;
}

}  // namespace

bool SynthesizeWithKnownEnds(const Problem& problem, const Coefficients& coefficients,
                             Buffer<float>& padded) {
  const Index count = std::min(problem.system().overlap(), problem.frames());
  const Index tail = problem.frames() - count;
  if (!problem.transform.edges().any_fragile() || !IsKnown(problem, 0, count) ||
      !IsKnown(problem, tail, count)) {
    return false;
  }
  std::optional<Transform> transform;
  const auto synthesize = [&](double least_coverage) {
    try {
      transform.emplace(problem.system(), problem.transform.extent(), problem.context(),
                        least_coverage);
    } catch (const Error&) {
      return false;  // A window longer than the FFT leaks too much into such samples.
    }
    transform->Synthesize(coefficients, padded);
    return true;
  };
  if (!synthesize(kLeastExactCoverage)) return false;
  const double least_coverage =
      kMargin * std::max(Inconsistency(*transform, coefficients, padded, 0, count),
                         Inconsistency(*transform, coefficients, padded, tail, count));
  if (!(least_coverage < kLeastCoverage)) return false;
  if (least_coverage > kLeastExactCoverage && !synthesize(least_coverage)) return false;
  // A lone frame is consistent with any phase, so it proves nothing.
  if (problem.frames() == 1) transform->edges().Limit(padded.data());
  return true;
}

}  // namespace pghi
