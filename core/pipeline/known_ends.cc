#include "core/pipeline/synthesizer.h"

#include "core/values/target.h"
#include "pghi/error.h"

namespace pghi {
namespace {

// Below this share of a sample, float32's own rounding would be amplified past -80 dB.
constexpr double kLeastExactCoverage = 1e-6;
// A sample that is covered by a share c gets 1 / c times the inconsistency's energy. This keeps
// that 20 dB below the signal.
constexpr double kMargin = 100;

bool IsKnown(const Coefficients& known, const Coefficients& coefficients, Index first,
             Index count) {
  const auto is_zero = [&](const float* spectrum, Index k) {
    return spectrum[k] == 0 && spectrum[known.stride() + k] == 0;
  };
  for (Index frame = first; frame < first + count; ++frame) {
    for (Index k = 0; k < known.columns(); ++k) {
      if (is_zero(known[frame], k) && !is_zero(coefficients[frame], k)) return false;
    }
  }
  return true;
}

}  // namespace

double CoverageOfKnownEnds(FrameWorkers& workers, const Extent& extent, const Coefficients& known,
                           const Coefficients& coefficients) try {
  const Index count = std::min(workers.system().overlap(), extent.frames);
  const Index tail = extent.frames - count;
  if (!IsKnown(known, coefficients, 0, count) || !IsKnown(known, coefficients, tail, count) ||
      !Edges(workers.system(), extent, kLeastCoverage).any_fragile()) {
    return kLeastCoverage;
  }
  Transform transform(workers, extent, kLeastExactCoverage);
  Buffer<float> padded;
  transform.Synthesize(coefficients, padded);
  FrameFft& fft = workers.fft();
  double coverage = kLeastExactCoverage;
  for (const Index first : {Index{0}, tail}) {
    ErrorSum sum;
    for (Index frame = first; frame < first + count; ++frame) {
      workers.context().Poll();
      fft.Analyze(transform.Frame(padded, frame), fft.spectrum());
      sum += Distance({coefficients[frame], coefficients[frame + 1]}, fft.spectrum());
    }
    if (sum.error != 0) coverage = std::max(kMargin * sum.error / sum.reference, coverage);
  }
  return coverage < kLeastCoverage ? coverage : kLeastCoverage;
} catch (const Error& error) {
  if (error.code() == ErrorCode::kCancelled) throw;
  return kLeastCoverage;  // A window longer than the FFT leaks too much into such samples.
}

}  // namespace pghi
