#include "core/solve/starts/impulses.h"

#include <algorithm>
#include <numeric>

#include "core/simd/line_kernels.h"
#include "core/solve/starts/gradient.h"

namespace pghi {
namespace {

// Cells further below the peak than this, 80 dB, have no say in where the onsets are.
constexpr float kFloorOverPeak = 1e-4F;
// The mean log-magnitude must rise by this much, 3 dB. That of steady noise varies by far less.
constexpr float kLeastRise = 0.35F;
// A frame hardly sees an impulse on which its window is below this share of its height.
constexpr float kFaintShare = 0.1F;
// A cell belongs to an impulse that accounts for this share of its magnitude.
constexpr float kLeastShare = 0.5F;

// The window's height on an impulse that lies so many frames after the window's middle.
float Height(const Problem& problem, double frames) {
  const GaborSystem& system = problem.system();
  const double samples = frames * Real(system.hop) / problem.stretch;
  const Index at = system.origin + std::llround(system.axis_offset + samples);
  return at >= 0 && at < system.span ? std::abs(system.analysis[at]) : 0;
}

// How many frames before an impulse the window hardly sees it.
Index Reach(const Problem& problem) {
  Index frames = 1;
  while (Height(problem, Real(frames)) > kFaintShare * Height(problem, 0)) ++frames;
  return frames;
}

}  // namespace

Cost Impulses::Price(const Workload& work) {
  return {(sizeof(float) + sizeof(Onset)) * work.frames + sizeof(float) * work.stride,
          5 * work.cells() + work.frames * work.overlap};
}

void Impulses::MeasureFrames(const Problem& problem) {
  const GaborSystem& system = problem.system();
  const float floor = std::max(problem.peak * kFloorOverPeak, kLeastMagnitude);
  means_.Resize(problem.frames());
  logs_.Resize(system.stride);
  for (Index frame = 0; frame < problem.frames(); ++frame) {
    problem.context().Poll();
    LineMath().log(problem.magnitudes[frame], floor, system.stride, logs_.data());
    means_[frame] = static_cast<float>(
        std::accumulate(logs_.data(), logs_.data() + system.bins, 0.0) / Real(system.bins));
  }
}

void Impulses::Detect(const Problem& problem) {
  MeasureFrames(problem);
  const Index reach = Reach(problem);
  onsets_.clear();
  onsets_.reserve(problem.frames() / 2);
  for (Index frame = 1; frame + 1 < problem.frames(); ++frame) {
    const float rise = means_[frame] - means_[frame - 1];
    const float fall = means_[frame] - means_[frame + 1];
    const Index before = std::max<Index>(0, frame - reach);
    if (rise <= 0 || fall < 0 || means_[frame] - means_[before] < kLeastRise) continue;
    onsets_.push_back({frame, before, Real(frame) + TopOfParabola(rise, fall)});
  }
}

void Impulses::Unwrap(const Problem& problem, Index frame, uint32_t* phase) const {
  if (onsets_.empty()) return;
  const double now = Real(frame);
  auto onset = std::ranges::lower_bound(onsets_, now, {}, &Onset::time);
  if (onset == onsets_.end() ||
      (onset != onsets_.begin() && now - std::prev(onset)->time < onset->time - now))
    --onset;
  const float height = Height(problem, onset->time - now);
  const float top = Height(problem, onset->time - Real(onset->frame));
  if (height == 0 || top == 0) return;
  const float fade = height / top;
  // Equation 35, summed from the phase zero that a real impulse has in bin 0.
  const GaborSystem& system = problem.system();
  const uint32_t step = FixedTurns((Real(system.hop) * (now - onset->time) - system.axis_offset) /
                                   Real(system.fft_size));
  const float* const loudest = problem.magnitudes[onset->frame];
  const float* const before = problem.magnitudes[onset->before];
  const float* const magnitude = problem.magnitudes[frame];
  for (Index m = 0; m < system.bins; ++m) {
    if (fade * (loudest[m] - before[m]) > kLeastShare * magnitude[m])
      phase[m] = static_cast<uint32_t>(m) * step;
  }
}

}  // namespace pghi
