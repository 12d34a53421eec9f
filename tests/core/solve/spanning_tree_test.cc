// The worked example of docs/spanning-tree.md, step by step through the real kernels.

#include <array>

#include "core/solve/starts/basin_merger.h"
#include "core/solve/starts/slab.h"
#include "tests/support/expect.h"

namespace pghi::test {
namespace {

constexpr Index kSize = 3;
constexpr Index kStride = kLanes;

// By frame, and then by bin from the lowest.
using Table = std::array<std::array<int32_t, kSize>, kSize>;

Table Read(const std::function<int32_t(Index)>& at) {
  Table table = {};
  for (Index n = 0; n < kSize; ++n) {
    for (Index k = 0; k < kSize; ++k) table[n][k] = at(n * kStride + k);
  }
  return table;
}

Slab Example(SlabMemory& memory) {
  constexpr Table kLevels = {{{9, 6, 4}, {2, 5, 3}, {1, 7, 8}}};
  const Slab slab = memory.LayOut(kSize, kStride, false);
  std::fill_n(slab.level - kStride, (kSize + 2) * kStride, kNoLevel);
  std::fill_n(slab.time_step - kStride, (kSize + 1) * kStride, 0);
  std::fill_n(slab.frequency_step - 1, kSize * kStride + 1, 0);
  for (Index n = 0; n < kSize; ++n) {
    for (Index k = 0; k < kSize; ++k) {
      slab.level[n * kStride + k] = static_cast<float>(kLevels[n][k]);
      slab.time_step[n * kStride + k] = 10 * (k + 1);
      slab.frequency_step[n * kStride + k] = n + 1;
    }
  }
  return slab;
}

PGHI_ON_EVERY_TARGET(SpanningTree);

TEST_P(SpanningTree, TheWorkedExampleIsRight) {
  SlabMemory memory;
  const Slab slab = Example(memory);
  for (Index line = 0; line < kSize; ++line) BasinMath().climb(slab, line);
  EXPECT_EQ(Read([&](Index i) { return static_cast<int32_t>(slab.level[slab.parent[i]]); }),
            (Table{{{9, 9, 6}, {9, 7, 8}, {7, 8, 8}}}));

  ASSERT_EQ(NumberPeaks(slab), 2);
  BasinMath().shorten_paths(slab);
  const auto basin = [&](Index i) { return static_cast<int32_t>(slab.parent[i] - slab.slots); };
  EXPECT_EQ(Read(basin), (Table{{{1, 1, 1}, {1, 2, 2}, {2, 2, 2}}}));
  EXPECT_EQ(Read([&](Index i) { return static_cast<int32_t>(slab.offset[i]); }),
            (Table{{{0, 1, 2}, {10, -23, -30}, {-6, -3, 0}}}));

  Buffer<uint32_t> scratch(kSaddleFields * SaddleRoom(kStride));
  Buffer<Saddle> saddles(kSize * SaddleRoom(kStride));
  Index count = 0;
  for (Index line = 0; line < kSize; ++line)
    count += BasinMath().find_saddles(slab, line, scratch.data(), saddles.data() + count);
  ASSERT_EQ(count, 1);
  EXPECT_EQ(std::tuple(saddles[0].from, saddles[0].to, saddles[0].step), std::tuple(1, 2, 44U));

  Context context({.threads = 1});
  BasinMerger merger;
  const auto phases = merger.Merge(3, 3, {saddles.data(), 1}, context);
  EXPECT_EQ(Read([&](Index i) { return static_cast<int32_t>(phases[basin(i)] + slab.offset[i]); }),
            (Table{{{0, 1, 2}, {10, 21, 14}, {38, 41, 44}}}));
}

}  // namespace
}  // namespace pghi::test
