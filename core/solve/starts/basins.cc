#include "core/solve/starts/basins.h"

#include "core/simd/line_kernels.h"

namespace pghi {

BasinFinder::BasinFinder(const Problem& problem)
    : source_(problem.tuning.steps->make(
          {problem.system(), problem.target, problem.tuning, problem.stretch})),
      line_(kSaddleFields * SaddleRoom(problem.system().stride)) {}

SlabBasins BasinFinder::Find(const Problem& problem, Index first, Index lines, Coefficients& cells,
                             Plane& sharpened) {
  const bool learns = problem.tuning.steps->learned();
  const Slab slab = memory_.LayOut(lines, cells.stride(), learns);
  saddles_.Resize(2 * lines * slab.stride + kLanes);
  loud_cells_.resize(lines);
  Differentiate(problem, first, slab, sharpened);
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
  source_->Push(magnitude, problem.peak);
  if (line < -1 || line > slab.lines) return;
  float* const level = slab.level + line * slab.stride;
  if (magnitude == nullptr) {
    std::fill_n(level, slab.stride, kNoLevel);
    return;
  }
  const Index loud =
      BasinMath().mark(source_->log(0), magnitude, problem.quiet, slab.stride, level);
  if (line >= 0 && line < slab.lines) loud_cells_[line] = loud;
}

void BasinFinder::Differentiate(const Problem& problem, Index first, const Slab& slab,
                                Plane& sharpened) {
  const Index stride = slab.stride;
  for (Index line = 2 - source_->frames(); line <= 0; ++line) Push(problem, first, line, slab);
  for (Index line = 0, at = 0; line <= slab.lines; ++line, at += stride) {
    Push(problem, first, line + 1, slab);
    const bool weighs = slab.onward != nullptr;
    float* const onward = weighs ? slab.onward + at - stride : nullptr;
    float* const upward = weighs ? slab.upward + at : nullptr;
    if (!source_->present(1)) {
      for (float* const edges : {onward, upward}) std::fill_n(edges, weighs ? stride : 0, kNoLevel);
      continue;
    }
    source_->Find(problem.Key(problem.Neighbor(first, line)),
                  {slab.time_step + at - stride, slab.frequency_step + at, onward, upward});
    if (!weighs) continue;
    BasinMath().weigh(slab.level + at - stride, slab.level + at, stride, onward);
    BasinMath().weigh(slab.level + at, slab.level + at + 1, stride, upward);
    if (line < slab.lines && sharpened.frames() > 0)
      source_->Sharpen(problem.magnitudes[first + line], sharpened[first + line]);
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
