#pragma once

#include <span>
#include <vector>

#include "core/values/sparse_products.h"

namespace pghi {

// A matrix B from bins to bands, in which each band has weights over one stretch of bins.
class BandMatrix {
 public:
  static constexpr Index kMostBands = 8192;

  BandMatrix(std::vector<Filter> filters, Index bins);

  Index bands() const { return std::ssize(filters_); }
  Index first(Index band) const { return filters_[band].first; }
  std::span<const float> weights(Index band) const { return filters_[band].weights; }
  // The bin at the centre of gravity of each filter that is not empty.
  std::vector<double> Centres() const;
  // How many weights Correct reads, with the zeros that fill the blocks.
  Index size() const { return to_bands_.weights.size() + to_bins_.weights.size(); }

  // bands = B input. Both are whole lines.
  void Apply(const float* input, float* bands) const { to_bands_.Apply(input, bands); }
  // gain = B'(Y / B input), where Y is the line `bands`, or with `squared` its square. `gain` may
  // be `input`.
  void Correct(const float* bands, bool squared, const float* input, float* gain) const;

 private:
  std::vector<Filter> filters_;
  BandSums to_bands_;
  BinSums to_bins_;
};

// Where a bin lies among the centres, counted in bands, and how many bins apart they are there.
struct BandPosition {
  double band;
  double spacing;  // It is at least one.
};
BandPosition PositionAmong(const std::vector<double>& centres, double bin);

}  // namespace pghi
