// Two ways to hold a sparse matrix for its product with a vector. Both read little memory, since a
// frame's transform leaves them little room in the first-level cache.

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

  // Both are whole lines.
  void Apply(const float* bins, float* bands) const;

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

  // Both are whole lines.
  void Apply(const float* bands, float* bins) const;

  struct Block {
    int32_t first_band = 0;
    int32_t count = 0;
  };

  std::vector<Block> blocks;
  Buffer<float> weights;
};

}  // namespace pghi
