#include "core/solve/problem.h"

#include "core/base/prefetch.h"
#include "core/simd/line_kernels.h"

namespace pghi {

uint32_t RandomKey(uint64_t seed, Index frame) {
  const auto mix = [](uint64_t x) {
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
    x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
    return x ^ (x >> 31);
  };
  return static_cast<uint32_t>(mix(mix(seed + 0x9E3779B97F4A7C15) + static_cast<uint64_t>(frame)));
}

void ConstrainedAnalysis(const Problem& problem, const Buffer<float>& padded,
                         Coefficients& coefficients) {
  problem.transform.ForEachGroup([&](Index first, Index count, FrameFft& fft) {
    Prefetch(problem.rows[first], 0, problem.rows.stride());
    Prefetch(coefficients[first], 0, coefficients.line_size());
    fft.Analyze(problem.transform.Frame(padded, first), coefficients[first], count);
    for (Index frame = first; frame < first + count; ++frame)
      problem.Constrain(frame, coefficients[frame], fft.lines());
  });
}

Index Problem::Neighbor(Index frame, Index step) const {
  if (transform.extent().padding == Padding::kCircular) return Mod(frame + step, frames());
  return frame + step >= 0 && frame + step < frames() ? frame + step : -1;
}

bool Problem::Silent(Index frame) const {
  // One of the rows nearly always shows that it is not.
  return rows[frame][rows.columns() / 8] == 0 &&
         LineMath().range(rows[frame], rows.stride()).high == 0;
}

uint32_t Problem::Key(Index frame) const { return RandomKey(method.seed, first_frame + frame); }

void Problem::RandomPhase(Index frame, uint32_t* phase) const {
  LineMath().random(Key(frame), system().stride, phase);
}

void Problem::Constrain(Index frame, float* spectrum, float* scratch) const {
  target.Project(rows[frame], spectrum, scratch);
  ImposeKnown(frame, spectrum);
}

void Problem::ImposeKnown(Index frame, float* spectrum) const {
  const float* const line = Known(frame);
  if (line == nullptr) return;
  if (frozen) {
    std::copy_n(line, 2 * system().stride, spectrum);
  } else {
    LineMath().impose(line, system().stride, spectrum);
  }
}

}  // namespace pghi
