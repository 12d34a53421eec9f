#include "core/solve/starts/basins.h"

#include "core/simd/line_kernels.h"
#include "core/solve/starts/basin_kernels.h"

namespace pghi {
namespace {

Index FieldSpacing(Index stride) { return 2 * stride + kLanes; }

}  // namespace

BasinFinder::BasinFinder(const Problem& problem)
    : gradient_(problem.system(), problem.stretch),
      line_(4 * FieldSpacing(problem.system().stride)) {}

SlabBasins BasinFinder::Find(const Problem& problem, Index first, Index lines,
                             Coefficients& cells) {
  const Slab slab = Prepare(lines, cells.stride());
  Differentiate(problem, first, slab);
  for (Index line = 0; line < lines; ++line) {
    BasinMath().climb(slab, line);
    Ground(problem, first + line, line, slab);
  }
  const int32_t basins = NumberPeaks(slab);
  BasinMath().shorten_paths(slab);
  Saddle* const saddles = saddles_.data();
  Index count = 0;
  for (Index line = 0; line < lines; ++line) {
    count += BasinMath().find_saddles(slab, line, FieldSpacing(slab.stride), line_.data(),
                                      saddles + count);
    BasinMath().store_line(slab, line, cells[first + line]);
  }
  const Index kept = std::min(count, MostSaddles(lines, slab.stride));
  std::ranges::nth_element(saddles, saddles + kept, saddles + count, std::greater(),
                           &Saddle::strength);
  return {basins, {saddles, saddles + kept}};
}

BasinFinder::Slab BasinFinder::Prepare(Index lines, Index stride) {
  const Index cells = lines * stride;
  const Index slots = cells + stride;
  const Index links = slots + cells + kLanes;  // At worst every cell is a basin.
  levels_.Resize(cells + 2 * (stride + kLanes));
  words_.Resize(2 * (cells + stride) + 2 * links);
  open_.Resize(cells);
  saddles_.Resize(2 * cells + kLanes);
  loud_cells_.resize(lines);
  uint32_t* const time_step = words_.data() + stride;
  uint32_t* const frequency_step = time_step + cells + stride;
  uint32_t* const offset = frequency_step + cells;
  const Slab slab = {lines,
                     stride,
                     slots,
                     levels_.data() + kLanes + stride,
                     time_step,
                     frequency_step,
                     reinterpret_cast<int32_t*>(offset + links),
                     offset,
                     open_.data()};
  slab.level[-stride - 1] = slab.level[cells + stride] = kNoLevel;
  for (Index k = 0; k < stride; ++k) {
    slab.parent[cells + k] = static_cast<int32_t>(slots + ~k);
    slab.offset[cells + k] = 0;
  }
  return slab;
}

void BasinFinder::Differentiate(const Problem& problem, Index first, const Slab& slab) {
  for (Index line = -1; line <= slab.lines; ++line) {
    const Index frame = problem.Neighbor(first, line);
    const float* const magnitude = frame < 0 ? nullptr : problem.magnitudes[frame];
    float* const level = slab.level + line * slab.stride;
    gradient_.Push(magnitude, problem.peak);
    if (magnitude == nullptr) {
      std::fill_n(level, slab.stride, kNoLevel);
    } else {
      const Index loud =
          BasinMath().mark(gradient_.log(0), magnitude, problem.quiet, slab.stride, level);
      if (line >= 0 && line < slab.lines) loud_cells_[line] = loud;
    }
    if (line > 0) {
      gradient_.FrequencySteps(slab.frequency_step + (line - 1) * slab.stride);
      gradient_.TimeSteps(0, slab.time_step + (line - 1) * slab.stride);
    }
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

int32_t BasinFinder::NumberPeaks(const Slab& slab) {
  auto* const peaks = reinterpret_cast<int32_t*>(line_.data());
  auto slot = static_cast<int32_t>(slab.slots + kGround);
  for (Index line = 0; line < slab.lines; ++line) {
    const Index count = BasinMath().find_peaks(slab, line, peaks);
    for (Index i = 0; i < count; ++i) slab.parent[peaks[i]] = ++slot;
  }
  for (auto i = static_cast<int32_t>(slab.slots); i <= slot; ++i) {
    slab.parent[i] = i;
    slab.offset[i] = 0;
  }
  return static_cast<int32_t>(slot - slab.slots);
}

}  // namespace pghi
