#include "core/solve/starts/basins.h"

#include "core/simd/line_kernels.h"
#include "core/solve/starts/basin_kernels.h"

namespace pghi {

BasinFinder::BasinFinder(const Problem& problem)
    : gradient_(FormulaFor(problem.system(), problem.stretch, problem.learning)),
      line_(kSaddleFields * SaddleRoom(problem.system().stride)) {
  if (problem.learning) learned_.emplace(problem.system(), problem.learning);
}

SlabBasins BasinFinder::Find(const Problem& problem, bool learns, Index first, Index lines,
                             Coefficients& cells, Plane& sharpened) {
  const Slab slab = memory_.LayOut(lines, cells.stride(), learns);
  saddles_.Resize(2 * lines * slab.stride + kLanes);
  loud_cells_.resize(lines);
  if (learns) {
    DifferentiateLearned(problem, first, slab, sharpened);
  } else {
    Differentiate(problem, first, slab);
  }
  for (Index line = 0; line < lines; ++line) {
    (learns ? BasinMath().climb_edges : BasinMath().climb)(slab, line);
    Ground(problem, first + line, line, slab);
  }
  const int32_t basins = NumberPeaks(slab);
  BasinMath().shorten_paths(slab);
  Saddle* const saddles = saddles_.data();
  Index count = 0;
  for (Index line = 0; line < lines; ++line) {
    count += BasinMath().find_saddles(slab, line, line_.data(), saddles + count);
    BasinMath().store_line(slab, line, cells[first + line]);
  }
  const Index kept = std::min(count, MostSaddles(lines, slab.stride, learns));
  std::ranges::nth_element(saddles, saddles + kept, saddles + count, std::greater(),
                           &Saddle::strength);
  return {basins, {saddles, saddles + kept}};
}

void BasinFinder::Push(const Problem& problem, Index first, Index line, const Slab& slab) {
  const Index frame = problem.Neighbor(first, line);
  const float* const magnitude = frame < 0 ? nullptr : problem.magnitudes[frame];
  gradient_.Push(magnitude, problem.peak);
  if (line < -1 || line > slab.lines) return;
  float* const level = slab.level + line * slab.stride;
  if (magnitude == nullptr) {
    std::fill_n(level, slab.stride, kNoLevel);
    return;
  }
  const Index loud =
      BasinMath().mark(gradient_.log(0), magnitude, problem.quiet, slab.stride, level);
  if (line >= 0 && line < slab.lines) loud_cells_[line] = loud;
}

void BasinFinder::Differentiate(const Problem& problem, Index first, const Slab& slab) {
  for (Index line = -1; line <= slab.lines; ++line) {
    Push(problem, first, line, slab);
    if (line <= 0) continue;
    gradient_.FrequencySteps(slab.frequency_step + (line - 1) * slab.stride);
    gradient_.TimeSteps(0, slab.time_step + (line - 1) * slab.stride);
  }
}

void BasinFinder::DifferentiateLearned(const Problem& problem, Index first, const Slab& slab,
                                       Plane& sharpened) {
  const GradientNetwork& network = *problem.learning.network;
  for (Index line = -1 - network.patch().past; line <= 0; ++line) Push(problem, first, line, slab);
  for (Index line = 0; line <= slab.lines; ++line) {
    Push(problem, first, line + 1, slab);
    const Index at = line * slab.stride;
    float* const onward = slab.onward + at - slab.stride;
    if (!gradient_.present(1)) {
      for (float* const edges : {onward, slab.upward + at})
        std::fill_n(edges, slab.stride, kNoLevel);
      continue;
    }
    learned_->Find(
        gradient_, problem.Key(problem.Neighbor(first, line)),
        {slab.time_step + at - slab.stride, slab.frequency_step + at, onward, slab.upward + at});
    BasinMath().weigh(slab.level + at - slab.stride, slab.level + at, slab.stride, onward);
    BasinMath().weigh(slab.level + at, slab.level + at + 1, slab.stride, slab.upward + at);
    if (network.for_bands() && line < slab.lines)
      learned_->Sharpen(problem.magnitudes[first + line], sharpened[first + line]);
  }
}

void BasinFinder::Ground(const Problem& problem, Index frame, Index line, const Slab& slab) {
  const Index begin = line * slab.stride;
  const Index bins = problem.system().bins;
  if (loud_cells_[line] < bins) {
    problem.RandomPhase(frame, line_.data());
    for (Index k = 0; k < bins; ++k) {
      const uint32_t random = line_[k];
      uint32_t& offset = slab.offset[begin + k];
      offset = slab.level[begin + k] == kNoLevel ? random : offset;
    }
  }
  if (const float* known = problem.Known(frame)) {
    LineMath().angle(known, slab.stride, line_.data());
    for (Index k = 0; k < bins; ++k) {
      if (known[k] == 0 && known[slab.stride + k] == 0) continue;
      slab.parent[begin + k] = static_cast<int32_t>(slab.slots + kGround);
      slab.offset[begin + k] = line_[k];
    }
  }
}

}  // namespace pghi
