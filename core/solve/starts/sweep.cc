#include "core/solve/starts/frame_integrator.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solve/starts/sweep.cc"
#include <hwy/foreach_target.h>

#include "core/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {
namespace {

constexpr int kWidth = static_cast<int>(hn::MaxLanes(kI));

// Lane i gets lane i - distance; those that have none get lane 0.
HWY_INLINE Ints Behind(Ints value, int distance) {
  const Ints lanes = hn::Max(hn::Iota(kI, -distance), hn::Zero(kI));
  return hn::TableLookupLanes(value, hn::IndicesFromVec(kI, lanes));
}

HWY_INLINE Ints LastLane(Ints value) {
  return hn::TableLookupLanes(
      value, hn::IndicesFromVec(kI, hn::Set(kI, static_cast<int32_t>(Width() - 1))));
}

// A bin passes on min(max(offer, trust), cap). Such clamps compose into clamps, so a prefix
// scan finds what every lane is offered. `carry` goes from one vector to the next.
HWY_INLINE Ints Offers(Ints trust, Ints cap, Ints& carry) {
  Ints low = trust;
  Ints high = cap;
  for (int distance = 1; distance < kWidth; distance *= 2) {
    high = hn::Min(hn::Max(Behind(high, distance), low), high);
    low = hn::Max(Behind(low, distance), low);
  }
  const Ints passed = hn::Min(hn::Max(carry, low), high);
  const Ints offers = hn::IfThenElse(hn::FirstN(kI, 1), carry, Behind(passed, 1));
  carry = LastLane(passed);
  return offers;
}

// A prefix sum that starts afresh at each lane where `chained` is zero instead of all ones.
HWY_INLINE Ints ChainedSums(Ints sums, Ints chained, Ints& carry) {
  const auto add = [](Ints a, Ints b) HWY_ATTR {
    return hn::BitCast(kI, hn::BitCast(kU, a) + hn::BitCast(kU, b));
  };
  for (int distance = 1; distance < kWidth; distance *= 2) {
    sums = add(sums, hn::IfThenZeroElse(hn::FirstN(kI, distance),
                                        hn::And(Behind(sums, distance), chained)));
    chained = hn::And(chained, Behind(chained, distance));
  }
  sums = add(sums, hn::And(carry, chained));
  carry = LastLane(sums);
  return sums;
}

template <bool Down>
void Sweep(const float* cap, const uint32_t* steps, Index stride, int32_t* trust, uint32_t* phase) {
  const auto ordered = [](auto value) HWY_ATTR {
    return Down ? hn::Reverse(kI, hn::BitCast(kI, value)) : hn::BitCast(kI, value);
  };
  Ints last_offer = hn::Zero(kI);
  Ints last_phase = hn::Zero(kI);
  for (Index done = 0; done < stride; done += Width()) {
    const Index k = Down ? stride - Width() - done : done;
    const Ints own = ordered(Get(trust + k));
    const Ints offers = Offers(own, ordered(Get(cap + k)), last_offer);
    const auto taken = offers > own;
    const Ints step = ordered(Down ? hn::Zero(kU) - Get(steps + k) : Get(steps + k - 1));
    const Ints sums = ChainedSums(hn::IfThenElse(taken, step, ordered(Get(phase + k))),
                                  hn::VecFromMask(kI, taken), last_phase);
    Put(hn::BitCast(kU, ordered(sums)), phase + k);
    Put(ordered(hn::Max(offers, own)), trust + k);
  }
}

}  // namespace

void SweepBothWays(const float* up, const float* down, const uint32_t* steps, Index stride,
                   int32_t* trust, uint32_t* phase) {
  Sweep<false>(up, steps, stride, trust, phase);
  Sweep<true>(down, steps, stride, trust, phase);
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pghi {

HWY_EXPORT(SweepBothWays);

void SweepBins(const float* up, const float* down, const uint32_t* steps, Index stride,
               int32_t* trust, uint32_t* phase) {
  HWY_DYNAMIC_DISPATCH(SweepBothWays)(up, down, steps, stride, trust, phase);
}

}  // namespace pghi
#endif
