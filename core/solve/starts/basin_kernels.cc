#include "core/solve/starts/basin_kernels.h"

#include <array>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solve/starts/basin_kernels.cc"
#include <hwy/foreach_target.h>

#include "core/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {
namespace {

using Tile = BasinKernels::Tile;

HWY_INLINE Ints SplatIndex(Index value) { return hn::Set(kI, static_cast<int32_t>(value)); }

// Moves the chosen lanes of any number of vectors to their front.
class Compactor {
 public:
  explicit Compactor(hn::Mask<TurnTag> keep) : keep_(keep) {}

  size_t count() const { return hn::CountTrue(kU, keep_); }

#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_SSE4
  // Here Highway 1.0's Compress copies its table to the stack at each call, tripling PGHI's time.
  Turns operator()(Turns value) const {
    static constexpr auto kOrders = [] {
      std::array<std::array<int32_t, 8>, 256> orders{};
      for (int bits = 0; bits < 256; ++bits) {
        for (int lane = 0, kept = 0; lane < 8; ++lane) {
          if ((bits >> lane & 1) != 0) orders[bits][kept++] = lane;
        }
      }
      return orders;
    }();
    std::array<uint8_t, 8> bits{};
    hn::StoreMaskBits(kU, keep_, bits.data());
    return hn::TableLookupLanes(value, hn::SetTableIndices(kU, kOrders[bits[0]].data()));
  }
#else
  Turns operator()(Turns value) const { return hn::Compress(value, keep_); }
#endif

 private:
  hn::Mask<TurnTag> keep_;
};

Index Mark(const float* log, const float* magnitude, float quiet, Index stride, float* level) {
  size_t count = 0;
  for (Index k = 0; k < stride; k += Width()) {
    const auto loud = Get(magnitude + k) > Splat(quiet);
    Put(hn::IfThenElse(loud, Get(log + k), Splat(kNoLevel)), level + k);
    count += hn::CountTrue(kF, loud);
  }
  return static_cast<Index>(count);
}

void Climb(const Tile& view, Index row) {
  const Tile tile = view;
  const bool first = row == 0;
  const bool last = row + 1 == tile.rows;
  const Turns none = hn::Zero(kU);
  const Ints lanes = hn::Iota(kI, 0);
  for (Index i = row * tile.stride; i < (row + 1) * tile.stride; i += Width()) {
    // Offers come in the order of the cells, and ties go to the earlier, so there are no cycles.
    Floats best = Get(tile.level + i - tile.stride);
    Ints jump = SplatIndex(first ? 0 : -tile.stride);
    Turns offset = first ? none : Get(tile.time_step + i - tile.stride);
    const auto offer = [&](Floats level, Index distance, Turns step) HWY_ATTR {
      const auto louder = level > best;
      best = hn::Max(best, level);
      jump = hn::IfThenElse(hn::RebindMask(kI, louder), SplatIndex(distance), jump);
      offset = hn::IfThenElse(hn::RebindMask(kU, louder), step, offset);
    };
    const Floats own = Get(tile.level + i);
    offer(Get(tile.level + i - 1), -1, Get(tile.frequency_step + i - 1));
    offer(own, 0, none);
    offer(Get(tile.level + i + 1), 1, none - Get(tile.frequency_step + i));
    offer(Get(tile.level + i + tile.stride), last ? 0 : tile.stride,
          last ? none : none - Get(tile.time_step + i));
    const auto out = hn::RebindMask(kI, own == Splat(kNoLevel));
    Put(hn::IfThenElse(out, SplatIndex(tile.slots + kGround), lanes + SplatIndex(i) + jump),
        tile.parent + i);
    Put(offset, tile.offset + i);
  }
}

Index FindPeaks(const Tile& tile, Index row, int32_t* cells) {
  size_t count = 0;
  const Ints lanes = hn::Iota(kI, 0);
  for (Index i = row * tile.stride; i < (row + 1) * tile.stride; i += Width()) {
    const Ints cell = lanes + SplatIndex(i);
    const Compactor peaks(hn::RebindMask(kU, Get(tile.parent + i) == cell));
    Put(hn::BitCast(kI, peaks(hn::BitCast(kU, cell))), cells + count);
    count += peaks.count();
  }
  return static_cast<Index>(count);
}

// Follows the pointers that lead `distance` cells away, which needs no gather. Going against that
// direction, one pass takes a whole ridge.
void FollowRidges(const Tile& tile, Index distance) {
  const Index count = (tile.rows - 1) * tile.stride;
  const Ints lanes = hn::Iota(kI, 0);
  for (Index done = 0; done < count; done += Width()) {
    const Index i = distance < 0 ? tile.stride + done : count - Width() - done;
    const Ints parent = Get(tile.parent + i);
    const auto follows = parent == lanes + SplatIndex(i + distance);
    Put(hn::IfThenElse(follows, Get(tile.parent + i + distance), parent), tile.parent + i);
    Put(Get(tile.offset + i) +
            hn::IfThenElseZero(hn::RebindMask(kU, follows), Get(tile.offset + i + distance)),
        tile.offset + i);
  }
}

void ShortenPaths(const Tile& view) {
  const Tile tile = view;
  FollowRidges(tile, -tile.stride);
  FollowRidges(tile, tile.stride);
  // Each pass lists the vectors that need another, so that no branch depends on the data.
  const Ints slots = SplatIndex(tile.slots);
  Index open = 0;
  for (Index i = 0; i < tile.rows * tile.stride; i += Width())
    tile.open[open++] = static_cast<int32_t>(i);
  while (open > 0) {
    const Index count = std::exchange(open, 0);
    for (Index entry = 0; entry < count; ++entry) {
      const int32_t i = tile.open[entry];
      const Ints parent = Get(tile.parent + i);
      const Ints next = hn::GatherIndex(kI, tile.parent, parent);
      Put(Get(tile.offset + i) + hn::GatherIndex(kU, tile.offset, parent), tile.offset + i);
      Put(next, tile.parent + i);
      tile.open[open] = i;
      open += hn::AllFalse(kI, next < slots) ? 0 : 1;
    }
  }
}

// Positive for two cells that both take part. The louder cell only settles near ties.
HWY_INLINE Floats Strength(Floats a, Floats b) {
  return hn::MulAdd(hn::Max(a, b), Splat(0.05F), hn::Min(a, b) + Splat(80));
}

Index FindSaddles(const Tile& view, Index row, Index spacing, uint32_t* fields, Saddle* saddles) {
  const Tile tile = view;
  const Ints slots = SplatIndex(tile.slots);
  size_t count = 0;
  const auto list = [&](Index i, Index along, const uint32_t* steps, Floats strength,
                        Floats rival) HWY_ATTR {
    const Ints from = Get(tile.parent + i) - slots;
    const Ints to = Get(tile.parent + i + along) - slots;
    const auto strong = strength >= hn::Max(rival, hn::Zero(kF));
    const Compactor kept(hn::AndNot(hn::RebindMask(kU, from == to), hn::RebindMask(kU, strong)));
    const Turns step = Get(tile.offset + i) + Get(steps + i) - Get(tile.offset + i + along);
    uint32_t* const out = fields + count;
    Put(kept(hn::BitCast(kU, from)), out);
    Put(kept(hn::BitCast(kU, to)), out + spacing);
    Put(kept(step), out + 2 * spacing);
    Put(kept(hn::BitCast(kU, strength)), out + 3 * spacing);
    count += kept.count();
  };
  // An edge lies between two squares, and its rival is the better of the ways around them. The
  // weakest edge of a square is in no maximum spanning tree, which leaves about one edge in ten.
  for (Index i = row * tile.stride; i < (row + 1) * tile.stride; i += Width()) {
    const auto level = [&](Index frames, Index bins)
                           HWY_ATTR { return Get(tile.level + i + frames * tile.stride + bins); };
    const auto upward = [&](Index n, Index k)
                            HWY_ATTR { return Strength(level(n, k), level(n, k + 1)); };
    const auto onward = [&](Index n, Index k)
                            HWY_ATTR { return Strength(level(n, k), level(n + 1, k)); };
    const Floats up = upward(0, 0);
    const Floats on = onward(0, 0);
    const Floats far_corner = hn::Min(upward(1, 0), onward(0, 1));
    const Floats before = hn::Min(hn::Min(onward(-1, 0), onward(-1, 1)), upward(-1, 0));
    const Floats below = hn::Min(hn::Min(upward(0, -1), upward(1, -1)), onward(0, -1));
    list(i, 1, tile.frequency_step, up, hn::Max(before, hn::Min(on, far_corner)));
    list(i, tile.stride, tile.time_step, on, hn::Max(below, hn::Min(up, far_corner)));
  }
  for (Index i = 0; i < static_cast<Index>(count); i += Width()) {
    const uint32_t* const field = fields + i;
    hn::StoreInterleaved4(Get(field), Get(field + spacing), Get(field + 2 * spacing),
                          Get(field + 3 * spacing), kU, reinterpret_cast<uint32_t*>(saddles + i));
  }
  return static_cast<Index>(count);
}

void StoreRow(const Tile& tile, Index row, float* cells) {
  const Index begin = row * tile.stride;
  for (Index k = 0; k < tile.stride; k += Width()) {
    Put(hn::BitCast(kF, Get(tile.parent + begin + k) - SplatIndex(tile.slots)), cells + k);
    Put(hn::BitCast(kF, Get(tile.offset + begin + k)), cells + tile.stride + k);
  }
}

void AddPhases(const uint32_t* basin_phases, Index stride, const float* cells, uint32_t* phase) {
  for (Index k = 0; k < stride; k += Width()) {
    const Turns basin = hn::GatherIndex(kU, basin_phases, hn::BitCast(kI, Get(cells + k)));
    Put(basin + hn::BitCast(kU, Get(cells + stride + k)), phase + k);
  }
}

}  // namespace

const BasinKernels* BasinTable() {
  static constexpr BasinKernels kTable = {Mark,        Climb,    FindPeaks, ShortenPaths,
                                          FindSaddles, StoreRow, AddPhases};
  return &kTable;
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pghi {
HWY_EXPORT(BasinTable);
const BasinKernels& BasinMath() { return *HWY_DYNAMIC_DISPATCH(BasinTable)(); }
}  // namespace pghi
#endif
