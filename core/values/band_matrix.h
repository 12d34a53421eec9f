// A sparse matrix from bins to bands. It is held in two ways, one for each direction of its product
// with a vector. Both read little memory, since a frame's transform leaves them little room in the
// first-level cache.

#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/base/buffer.h"

namespace pghi {

// Weights over one stretch of bins.
struct Filter {
  // The weights start at bin `start`. Zeros at their ends are dropped.
  Filter(Index start, std::span<const float> all);

  Index first;
  std::vector<float> weights;
};

// From bins to bands. Each band is a long inner product, and four of them are summed together.
struct BandSums {
  static constexpr Index kBands = 4;
  static constexpr Index kBins = 8;  // That one vector takes.

  BandSums(std::span<const Filter> filters, Index bins);

  struct Group {
    std::array<int32_t, kBands> first_bins;
    int32_t length;  // A multiple of kBins, which is enough for the longest.
  };

  std::vector<Group> groups;
  Buffer<float> weights;  // For each kBins of a group, those of each of its bands.
};

// From bands to bins, by the transposed matrix. A bin has few bands, so a block of bins has a
// column of weights for each band from the first that it needs to the last.
struct BinSums {
  static constexpr Index kBins = 8;

  BinSums(std::span<const Filter> filters, Index bins);

  struct Block {
    int32_t first_band = 0;
    int32_t count = 0;
  };

  std::vector<Block> blocks;
  Buffer<float> weights;
};

// A matrix B from bins to bands, in which each band has weights over one stretch of bins.
class BandMatrix {
 public:
  static constexpr Index kMostBands = 8192;

  BandMatrix(std::vector<Filter> filters, Index bins);

  Index bands() const { return std::ssize(filters_); }
  Index first(Index band) const { return filters_[band].first; }
  std::span<const float> weights(Index band) const { return filters_[band].weights; }
  Index end() const;  // No filter reaches this bin.
  // The bin at the centre of gravity of each filter that is not empty.
  std::vector<double> Centres() const;
  // How many weights Correct reads, with the zeros that fill the blocks.
  Index size() const { return to_bands_.weights.size() + to_bins_.weights.size(); }

  // bands = B input. Both are whole lines.
  void Apply(const float* input, float* bands) const;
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
