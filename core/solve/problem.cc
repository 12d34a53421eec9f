#include "core/solve/problem.h"

#include <cmath>

#include "core/simd/line_kernels.h"
#include "core/values/mel.h"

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
  problem.transform.ForEachFrame([&](Index frame, FrameFft& fft) {
    fft.Analyze(problem.transform.Frame(padded, frame), coefficients[frame]);
    problem.Constrain(frame, coefficients[frame], fft.lines());
  });
}

void FindLevels(Problem& problem) {
  float lowest = INFINITY;
  Index frames_at_lowest = 0;
  problem.peak = 0;
  for (Index frame = 0; frame < problem.frames(); ++frame) {
    if (frame % 1024 == 0) problem.context().Poll();
    const Range range = LineMath().range(problem.magnitudes[frame], problem.system().bins);
    problem.peak = std::max(problem.peak, range.high);
    if (range.low < lowest) frames_at_lowest = 0;
    lowest = std::min(lowest, range.low);
    frames_at_lowest += range.low == lowest ? 1 : 0;
  }
  // Only clipping makes many frames bottom out at the very same value.
  const bool clipped = frames_at_lowest > 1 + problem.frames() / 50 && lowest < 0.1F * problem.peak;
  problem.plateau = clipped ? lowest : 0;
}

Index Problem::Neighbor(Index frame, Index step) const {
  if (transform.extent().padding == Padding::kCircular) return Mod(frame + step, frames());
  return frame + step >= 0 && frame + step < frames() ? frame + step : -1;
}

float Problem::Quiet(double tolerance) const {
  return std::max(static_cast<float>(tolerance * peak), plateau);
}

void Problem::RandomPhase(Index frame, uint32_t* phase) const {
  LineMath().random(RandomKey(method.seed, first_frame + frame), system().stride, phase);
}

void Problem::Constrain(Index frame, float* spectrum, float* scratch) const {
  if (mel != nullptr) {
    mel->Project((*bands)[frame], spectrum, scratch);
  } else {
    LineMath().project(magnitudes[frame], system().stride, spectrum);
  }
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
