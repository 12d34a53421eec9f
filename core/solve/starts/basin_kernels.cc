// The vector code of the spanning tree, in the order in which it runs.

#include "core/solve/starts/slab.h"

#include <array>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solve/starts/basin_kernels.cc"
#include <hwy/foreach_target.h>

#include "core/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {
namespace {

HWY_INLINE Ints SplatIndex(Index value) { return hn::Set(kI, static_cast<int32_t>(value)); }

// Moves the chosen lanes of any number of vectors to their front.
class Compactor {
 public:
  explicit Compactor(hn::Mask<TurnTag> keep) : keep_(keep) {}

  size_t count() const { return hn::CountTrue(kU, keep_); }

#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_SSE4
  // Here Highway 1.0's Compress copies its table to the stack at each call, tripling PGHI's time.
  Turns operator()(Turns value) const {
    constexpr int kMostLanes = 8;
    constexpr int kMasks = 1 << kMostLanes;
    static constexpr auto kOrders = [] {
      std::array<std::array<int32_t, kMostLanes>, kMasks> orders{};
      for (int bits = 0; bits < kMasks; ++bits) {
        for (int lane = 0, kept = 0; lane < kMostLanes; ++lane) {
          if ((bits >> lane & 1) != 0) orders[bits][kept++] = lane;
        }
      }
      return orders;
    }();
    std::array<uint8_t, sizeof(uint64_t)> bits{};  // Highway may store that much.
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

// For each cell i:
//
//   parent[i] = the loudest of i and its four neighbours
//   offset[i] = the step from parent[i] to i
void Climb(const Slab& view, Index line) {
  const Slab slab = view;
  const bool first = line == 0;
  const bool last = line + 1 == slab.lines;
  const Turns none = hn::Zero(kU);
  const Ints lanes = hn::Iota(kI, 0);
  for (Index i = line * slab.stride; i < (line + 1) * slab.stride; i += Width()) {
    // Offers come in the order of the cells, and ties go to the earlier, so there are no cycles.
    Floats best = Get(slab.level + i - slab.stride);
    Ints jump = SplatIndex(first ? 0 : -slab.stride);
    Turns offset = first ? none : Get(slab.time_step + i - slab.stride);
    const auto offer = [&](Floats level, Index distance, Turns step) HWY_ATTR {
      const auto louder = level > best;
      best = hn::Max(best, level);
      jump = hn::IfThenElse(hn::RebindMask(kI, louder), SplatIndex(distance), jump);
      offset = hn::IfThenElse(hn::RebindMask(kU, louder), step, offset);
    };
    const Floats own = Get(slab.level + i);
    offer(Get(slab.level + i - 1), -1, Get(slab.frequency_step + i - 1));
    offer(own, 0, none);
    offer(Get(slab.level + i + 1), 1, none - Get(slab.frequency_step + i));
    offer(Get(slab.level + i + slab.stride), last ? 0 : slab.stride,
          last ? none : none - Get(slab.time_step + i));
    const auto out = hn::RebindMask(kI, own == Splat(kNoLevel));
    Put(hn::IfThenElse(out, SplatIndex(slab.slots + kGround), lanes + SplatIndex(i) + jump),
        slab.parent + i);
    Put(offset, slab.offset + i);
  }
}

// For each cell i:
//
//   parent[i] = the cell across its strongest edge
//   offset[i] = the step from parent[i] to i
//
// If that is a later cell without a stronger edge, the two have chosen each other, and i is a peak.
void ClimbEdges(const Slab& view, Index line) {
  const Slab slab = view;
  const bool first = line == 0;
  const bool last = line + 1 == slab.lines;
  const Turns none = hn::Zero(kU);
  const Ints lanes = hn::Iota(kI, 0);
  const auto strongest = [&](Index i) HWY_ATTR {
    return hn::Max(hn::Max(Get(slab.onward + i - slab.stride), Get(slab.onward + i)),
                   hn::Max(Get(slab.upward + i - 1), Get(slab.upward + i)));
  };
  for (Index i = line * slab.stride; i < (line + 1) * slab.stride; i += Width()) {
    // A pointer leads to a cell with a stronger edge, or else to an earlier one, so there are no
    // cycles.
    Floats best = hn::Zero(kF);
    Ints jump = hn::Zero(kI);
    Turns offset = none;
    const auto offer = [&](Floats strength, Ints distance, Turns step) HWY_ATTR {
      const auto stronger = strength > best;
      best = hn::Max(best, strength);
      jump = hn::IfThenElse(hn::RebindMask(kI, stronger), distance, jump);
      offset = hn::IfThenElse(hn::RebindMask(kU, stronger), step, offset);
    };
    const auto offer_later = [&](const float* strengths, Index distance, const uint32_t* steps,
                                 bool inside) HWY_ATTR {
      const Floats strength = Get(strengths + i);
      const auto leads_on = (inside ? strongest(i + distance) : strength) > strength;
      offer(strength, hn::IfThenElseZero(hn::RebindMask(kI, leads_on), SplatIndex(distance)),
            hn::IfThenElseZero(hn::RebindMask(kU, leads_on), none - Get(steps + i)));
    };
    offer(Get(slab.onward + i - slab.stride), SplatIndex(first ? 0 : -slab.stride),
          first ? none : Get(slab.time_step + i - slab.stride));
    offer(Get(slab.upward + i - 1), SplatIndex(-1), Get(slab.frequency_step + i - 1));
    offer_later(slab.upward, 1, slab.frequency_step, true);
    offer_later(slab.onward, slab.stride, slab.time_step, !last);
    const auto out = hn::RebindMask(kI, Get(slab.level + i) == Splat(kNoLevel));
    Put(hn::IfThenElse(out, SplatIndex(slab.slots + kGround), lanes + SplatIndex(i) + jump),
        slab.parent + i);
    Put(offset, slab.offset + i);
  }
}

Index FindPeaks(const Slab& slab, Index line, int32_t* cells) {
  size_t count = 0;
  const Ints lanes = hn::Iota(kI, 0);
  for (Index i = line * slab.stride; i < (line + 1) * slab.stride; i += Width()) {
    const Ints cell = lanes + SplatIndex(i);
    const Compactor peaks(hn::RebindMask(kU, Get(slab.parent + i) == cell));
    Put(hn::BitCast(kI, peaks(hn::BitCast(kU, cell))), cells + count);
    count += peaks.count();
  }
  return static_cast<Index>(count);
}

// Follows the pointers that lead `distance` cells away, which needs no gather. Going against that
// direction, one pass takes a whole ridge.
void FollowRidges(const Slab& slab, Index distance) {
  const Index count = (slab.lines - 1) * slab.stride;
  const Ints lanes = hn::Iota(kI, 0);
  for (Index done = 0; done < count; done += Width()) {
    const Index i = distance < 0 ? slab.stride + done : count - Width() - done;
    const Ints parent = Get(slab.parent + i);
    const auto follows = parent == lanes + SplatIndex(i + distance);
    Put(hn::IfThenElse(follows, Get(slab.parent + i + distance), parent), slab.parent + i);
    Put(Get(slab.offset + i) +
            hn::IfThenElseZero(hn::RebindMask(kU, follows), Get(slab.offset + i + distance)),
        slab.offset + i);
  }
}

// For each cell i, until its parent is a basin's slot:
//
//   offset[i] += offset[parent[i]]
//   parent[i] = parent[parent[i]]
void ShortenPaths(const Slab& view) {
  const Slab slab = view;
  FollowRidges(slab, -slab.stride);
  FollowRidges(slab, slab.stride);
  // Each pass lists the cells that need another, so that no branch depends on the data.
  const Ints slots = SplatIndex(slab.slots);
  const Ints lanes = hn::Iota(kI, 0);
  size_t open = 0;
  for (Index i = 0; i < slab.lines * slab.stride; i += Width()) {
    const Ints parent = Get(slab.parent + i);
    const Ints next = hn::GatherIndex(kI, slab.parent, parent);
    Put(Get(slab.offset + i) + hn::GatherIndex(kU, slab.offset, parent), slab.offset + i);
    Put(next, slab.parent + i);
    const Compactor unfinished(hn::RebindMask(kU, next < slots));
    Put(hn::BitCast(kI, unfinished(hn::BitCast(kU, lanes + SplatIndex(i)))), slab.open + open);
    open += unfinished.count();
  }
  // The cells that are left are quicker one by one.
  while (open > 0) {
    for (const int32_t i : std::span(slab.open, std::exchange(open, 0))) {
      const int32_t parent = slab.parent[i];
      const int32_t next = slab.parent[parent];
      slab.offset[i] += slab.offset[parent];
      slab.parent[i] = next;
      slab.open[open] = i;
      open += next < slab.slots ? 1 : 0;
    }
  }
}

// An edge is as strong as its quieter cell. This share of the louder one only settles near ties.
constexpr float kLouderShare = 0.05F;
// Trust below this bound means nothing.
constexpr float kLeastTrust = -4;
// It lifts every edge above zero, even between cells of kLeastMagnitude (a level of -69) and at the
// least trust. The bits of positive floats then compare as integers, and only a missing edge is
// negative.
constexpr float kStrengthLift = 80;

HWY_INLINE Floats Strength(Floats a, Floats b) {
  return hn::MulAdd(hn::Max(a, b), Splat(kLouderShare), hn::Min(a, b) + Splat(kStrengthLift));
}

// Levels and trust are both in nepers, so a step with half the error counts as one twice as loud.
void Weigh(const float* from, const float* to, Index stride, float* trust) {
  for (Index k = 0; k < stride; k += Width())
    Put(hn::Max(Get(trust + k), Splat(kLeastTrust)) + Strength(Get(from + k), Get(to + k)),
        trust + k);
}

// For each edge from a cell i to the next bin or the next frame j:
//
//   if (basin[i] != basin[j] && the edge is not the weakest of a square)
//     list {basin[i], basin[j], offset[i] + step - offset[j], strength}
template <bool Weighed>
Index ListSaddles(const Slab& view, Index line, uint32_t* fields, Saddle* saddles) {
  const Slab slab = view;
  const Index spacing = SaddleRoom(slab.stride);
  const Ints slots = SplatIndex(slab.slots);
  size_t count = 0;
  const auto list = [&](Index i, Index along, const uint32_t* steps, Floats strength,
                        Floats rival) HWY_ATTR {
    const Ints from = Get(slab.parent + i) - slots;
    const Ints to = Get(slab.parent + i + along) - slots;
    const auto strong = strength >= hn::Max(rival, hn::Zero(kF));
    const Compactor kept(hn::AndNot(hn::RebindMask(kU, from == to), hn::RebindMask(kU, strong)));
    const Turns step = Get(slab.offset + i) + Get(steps + i) - Get(slab.offset + i + along);
    uint32_t* const out = fields + count;
    Put(kept(hn::BitCast(kU, from)), out);
    Put(kept(hn::BitCast(kU, to)), out + spacing);
    Put(kept(step), out + 2 * spacing);
    Put(kept(hn::BitCast(kU, strength)), out + 3 * spacing);
    count += kept.count();
  };
  // An edge lies between two squares, and its rival is the better of the ways around them. The
  // weakest edge of a square is in no maximum spanning tree, which leaves about one edge in ten.
  for (Index i = line * slab.stride; i < (line + 1) * slab.stride; i += Width()) {
    const auto level = [&](Index frames, Index bins)
                           HWY_ATTR { return Get(slab.level + i + frames * slab.stride + bins); };
    const auto upward = [&](Index n, Index k) HWY_ATTR {
      return Weighed ? Get(slab.upward + i + n * slab.stride + k)
                     : Strength(level(n, k), level(n, k + 1));
    };
    const auto onward = [&](Index n, Index k) HWY_ATTR {
      return Weighed ? Get(slab.onward + i + n * slab.stride + k)
                     : Strength(level(n, k), level(n + 1, k));
    };
    const Floats up = upward(0, 0);
    const Floats on = onward(0, 0);
    const Floats far_corner = hn::Min(upward(1, 0), onward(0, 1));
    const Floats before = hn::Min(hn::Min(onward(-1, 0), onward(-1, 1)), upward(-1, 0));
    const Floats below = hn::Min(hn::Min(upward(0, -1), upward(1, -1)), onward(0, -1));
    list(i, 1, slab.frequency_step, up, hn::Max(before, hn::Min(on, far_corner)));
    list(i, slab.stride, slab.time_step, on, hn::Max(below, hn::Min(up, far_corner)));
  }
  for (Index i = 0; i < static_cast<Index>(count); i += Width()) {
    const uint32_t* const field = fields + i;
    hn::StoreInterleaved4(Get(field), Get(field + spacing), Get(field + 2 * spacing),
                          Get(field + 3 * spacing), kU, reinterpret_cast<uint32_t*>(saddles + i));
  }
  return static_cast<Index>(count);
}

Index FindSaddles(const Slab& slab, Index line, uint32_t* fields, Saddle* saddles) {
  return (slab.onward != nullptr ? ListSaddles<true> : ListSaddles<false>)(slab, line, fields,
                                                                           saddles);
}

void StoreLine(const Slab& slab, Index line, float* cells) {
  const Index begin = line * slab.stride;
  for (Index k = 0; k < slab.stride; k += Width()) {
    Put(hn::BitCast(kF, Get(slab.parent + begin + k) - SplatIndex(slab.slots)), cells + k);
    Put(hn::BitCast(kF, Get(slab.offset + begin + k)), cells + slab.stride + k);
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
  static constexpr BasinKernels kTable = {
      Mark, Climb, Weigh, ClimbEdges, FindPeaks, ShortenPaths, FindSaddles, StoreLine, AddPhases};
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
