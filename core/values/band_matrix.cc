#include "core/values/band_matrix.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/values/band_matrix.cc"
#include <hwy/foreach_target.h>

#include "core/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {

using EightTag = hn::CappedTag<float, 8>;
using Eight = hn::Vec<EightTag>;
constexpr EightTag kEight;
constexpr auto kStep = static_cast<Index>(hn::MaxLanes(kEight));

// Stores the sum of each vector's lanes.
HWY_INLINE void PutSums(Eight a, Eight b, Eight c, Eight d, float* out) {
#if HWY_TARGET == HWY_SCALAR
  for (const Eight value : {a, b, c, d}) *out++ = hn::GetLane(value);
#else
  constexpr hn::Repartition<uint64_t, EightTag> kTwos;
  constexpr hn::CappedTag<float, 4> kFour;
  const auto ab =
      hn::BitCast(kTwos, hn::InterleaveLower(kEight, a, b) + hn::InterleaveUpper(kEight, a, b));
  const auto cd =
      hn::BitCast(kTwos, hn::InterleaveLower(kEight, c, d) + hn::InterleaveUpper(kEight, c, d));
  const Eight all = hn::BitCast(kEight, hn::InterleaveLower(kTwos, ab, cd)) +
                    hn::BitCast(kEight, hn::InterleaveUpper(kTwos, ab, cd));
#if HWY_MAX_BYTES > 16
  hn::StoreU(hn::LowerHalf(kFour, all) + hn::UpperHalf(kFour, all), kFour, out);
#else
  hn::StoreU(all, kFour, out);
#endif
#endif
}

void SumBands(const BandSums& matrix, const float* bins, float* bands) {
  constexpr Index kBins = BandSums::kBins;
  const float* weights = matrix.weights.data();
  for (const BandSums::Group group : matrix.groups) {
    Eight a = hn::Zero(kEight), b = a, c = a, d = a;
    for (Index k = 0; k < group.length; k += kBins, weights += BandSums::kBands * kBins) {
      for (Index lane = 0; lane < kBins; lane += kStep) {
        const auto add = [&](Index band, Eight sum) HWY_ATTR {
          return hn::MulAdd(hn::Load(kEight, weights + band * kBins + lane),
                            hn::LoadU(kEight, bins + group.first_bins[band] + k + lane), sum);
        };
        a = add(0, a);
        b = add(1, b);
        c = add(2, c);
        d = add(3, d);
      }
    }
    PutSums(a, b, c, d, bands);
    bands += BandSums::kBands;
  }
}

void SumBins(const BinSums& matrix, const float* bands, float* bins) {
  constexpr Index kBins = BinSums::kBins;
  const float* weights = matrix.weights.data();
  for (const BinSums::Block block : matrix.blocks) {
    for (Index lane = 0; lane < kBins; lane += kStep) {
      Eight sum = hn::Zero(kEight);
      for (Index i = 0; i < block.count; ++i) {
        sum = hn::MulAdd(hn::Load(kEight, weights + i * kBins + lane),
                         hn::Set(kEight, bands[block.first_band + i]), sum);
      }
      hn::StoreU(sum, kEight, bins + lane);
    }
    weights += block.count * kBins;
    bins += kBins;
  }
}

// sums = wanted / sums
void DivideBands(const float* bands, bool squared, Index stride, float* sums) {
  for (Index i = 0; i < stride; i += Width()) {
    const Floats band = Get(bands + i);
    const Floats wanted = squared ? band * band : band;
    // The floor keeps the ratio finite where the input is silent.
    const Floats floor = hn::MulAdd(wanted, Splat(1e-20F), Splat(1e-37F));
    Put(wanted / hn::Max(Get(sums + i), floor), sums + i);
  }
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pghi {

HWY_EXPORT(DivideBands);
HWY_EXPORT(SumBands);
HWY_EXPORT(SumBins);

Filter::Filter(Index start, std::span<const float> all) : first(start) {
  for (; !all.empty() && all.front() == 0; ++first) all = all.subspan(1);
  while (!all.empty() && all.back() == 0) all = all.first(all.size() - 1);
  if (all.empty()) first = 0;
  weights.assign(all.begin(), all.end());
}

BandSums::BandSums(std::span<const Filter> filters, Index bins)
    : groups(StrideFor(std::ssize(filters)) / kBands) {
  Index size = 0;
  for (Index band = 0; band < std::ssize(filters); ++band) {
    int32_t& length = groups[band / kBands].length;
    const Index needed = RoundUp(std::ssize(filters[band].weights), kBins);
    size += kBands * std::max<Index>(0, needed - length);
    length = std::max(length, static_cast<int32_t>(needed));
  }
  weights.Zero(size);
  float* own = weights.data();
  for (Index band = 0; band < std::ssize(filters); ++band) {
    Group& group = groups[band / kBands];
    // A band near the top starts early, so that it reads nothing beyond the line.
    const Index first = std::min(filters[band].first, StrideFor(bins) - group.length);
    group.first_bins[band % kBands] = static_cast<int32_t>(first);
    for (Index k = filters[band].first - first; const float weight : filters[band].weights) {
      own[(k / kBins * kBands + band % kBands) * kBins + k % kBins] = weight;
      ++k;
    }
    if (band % kBands == kBands - 1) own += kBands * group.length;
  }
}

BinSums::BinSums(std::span<const Filter> filters, Index bins) : blocks(StrideFor(bins) / kBins) {
  // Calls visit(band, bin, weight), in the order of the bands.
  const auto for_each_weight = [&](const auto& visit) {
    for (int32_t band = 0; band < std::ssize(filters); ++band) {
      for (Index bin = filters[band].first; const float weight : filters[band].weights)
        visit(band, bin++, weight);
    }
  };
  for_each_weight([&](int32_t band, Index bin, float /*weight*/) {
    Block& block = blocks[bin / kBins];
    if (block.count == 0) block.first_band = band;
    block.count = band + 1 - block.first_band;
  });
  std::vector<Index> origins;  // For each block, the column that band 0 would have.
  Index columns = 0;
  for (const Block& block : blocks) {
    origins.push_back(columns - block.first_band);
    columns += block.count;
  }
  weights.Zero(columns * kBins);
  for_each_weight([&](int32_t band, Index bin, float weight) {
    weights[(origins[bin / kBins] + band) * kBins + bin % kBins] = weight;
  });
}

BandMatrix::BandMatrix(std::vector<Filter> filters, Index bins)
    : filters_(std::move(filters)), to_bands_(filters_, bins), to_bins_(filters_, bins) {}

void BandMatrix::Apply(const float* input, float* bands) const {
  HWY_DYNAMIC_DISPATCH(SumBands)(to_bands_, input, bands);
}

void BandMatrix::Correct(const float* bands, bool squared, const float* input, float* gain) const {
  std::array<float, StrideFor(kMostBands)> ratios;
  Apply(input, ratios.data());
  HWY_DYNAMIC_DISPATCH(DivideBands)(bands, squared, StrideFor(this->bands()), ratios.data());
  HWY_DYNAMIC_DISPATCH(SumBins)(to_bins_, ratios.data(), gain);
}

Index BandMatrix::end() const {
  Index end = 0;
  for (const Filter& filter : filters_)
    end = std::max(end, filter.first + std::ssize(filter.weights));
  return end;
}

std::vector<double> BandMatrix::Centres() const {
  std::vector<double> centres;
  for (const Filter& filter : filters_) {
    double sum = 0;
    double moment = 0;
    for (Index bin = 0; const double weight : filter.weights) {
      sum += weight;
      moment += weight * Real(bin++);
    }
    if (sum > 0) centres.push_back(Real(filter.first) + moment / sum);
  }
  return centres;
}

BandPosition PositionAmong(const std::vector<double>& centres, double bin) {
  const Index last = std::ssize(centres) - 1;
  const auto spacing = [&](Index i) {
    const Index low = std::max<Index>(i - 1, 0);
    const Index high = std::min(i + 1, last);
    return std::max(1.0, (centres[high] - centres[low]) / Real(high - low));
  };
  const Index below = std::ranges::upper_bound(centres, bin) - centres.begin() - 1;
  if (below < 0) return {0, spacing(0)};
  if (below == last) return {Real(last), spacing(last)};
  const double part = (bin - centres[below]) / (centres[below + 1] - centres[below]);
  return {Real(below) + part, std::lerp(spacing(below), spacing(below + 1), part)};
}

}  // namespace pghi
#endif
