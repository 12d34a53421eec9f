#include "core/values/band_matrix.h"

#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/values/band_matrix.cc"
#include <hwy/foreach_target.h>

#include "core/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {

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

BandMatrix::BandMatrix(std::vector<Filter> filters, Index bins)
    : filters_(std::move(filters)), to_bands_(filters_, bins), to_bins_(filters_, bins) {}

void BandMatrix::Correct(const float* bands, bool squared, const float* input, float* gain) const {
  std::array<float, StrideFor(kMostBands)> ratios;
  Apply(input, ratios.data());
  HWY_DYNAMIC_DISPATCH(DivideBands)(bands, squared, StrideFor(this->bands()), ratios.data());
  to_bins_.Apply(ratios.data(), gain);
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
