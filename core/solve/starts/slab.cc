#include "core/solve/starts/slab.h"

#include <algorithm>

namespace pghi {

Slab SlabMemory::LayOut(Index lines, Index stride, bool weighed) {
  const Index cells = lines * stride;
  const Index slots = cells + stride;
  const Index links = slots + cells + kLanes;  // At worst every cell is a basin.
  const Index guard = kLanes + stride;         // A line, and a vector for the neighbour beyond it.
  levels_.Resize(guard + cells + guard);
  words_.Resize(stride + 2 * (cells + stride) + 2 * links);
  open_.Resize(cells);
  uint32_t* const time_step = words_.data() + stride;
  uint32_t* const frequency_step = time_step + cells + stride;
  uint32_t* const offset = frequency_step + cells + stride;
  Slab slab = {.lines = lines,
               .stride = stride,
               .slots = slots,
               .level = levels_.data() + guard,
               .time_step = time_step,
               .frequency_step = frequency_step,
               .parent = reinterpret_cast<int32_t*>(offset + links),
               .offset = offset,
               .open = open_.data()};
  slab.level[-stride - 1] = slab.level[cells + stride] = kNoLevel;
  // The line after the slab belongs to the next one, so its bin k stands in as "basin" ~k.
  for (Index k = 0; k < stride; ++k) {
    slab.parent[cells + k] = static_cast<int32_t>(slots + ~k);
    slab.offset[cells + k] = 0;
  }
  if (!weighed) return slab;
  // What lies outside the slab, and is not found later, counts as no edge.
  strengths_.Resize(2 * (guard + cells + stride));
  slab.onward = strengths_.data() + guard;
  slab.upward = slab.onward + cells + 2 * stride;
  std::fill_n(strengths_.data(), kLanes, kNoLevel);
  std::fill_n(slab.onward + cells, 2 * stride, kNoLevel);
  std::fill_n(slab.upward + cells + stride, kLanes, kNoLevel);
  return slab;
}

int32_t NumberPeaks(const Slab& slab) {
  auto slot = static_cast<int32_t>(slab.slots + kGround);
  for (Index line = 0; line < slab.lines; ++line) {
    const Index count = BasinMath().find_peaks(slab, line, slab.open);
    for (Index i = 0; i < count; ++i) slab.parent[slab.open[i]] = ++slot;
  }
  // A slot is its own parent, so a path that has reached it stays there.
  for (auto i = static_cast<int32_t>(slab.slots); i <= slot; ++i) {
    slab.parent[i] = i;
    slab.offset[i] = 0;
  }
  return static_cast<int32_t>(slot - slab.slots);
}

}  // namespace pghi
