#include "core/solve/starts/basins.h"

#include "core/simd/row_kernels.h"
#include "core/solve/starts/basin_kernels.h"

namespace pghi {
namespace {

Index FieldSpacing(Index stride) { return 2 * stride + kLanes; }

}  // namespace

BasinFinder::BasinFinder(const Problem& problem)
    : gradient_(problem.system(), problem.stretch),
      row_(4 * FieldSpacing(problem.system().stride)) {}

void BasinFinder::Restart(Index cells) {
  saddles_.Resize(cells / kCellsPerSaddle + row_.size());
  saddles_.Resize(0);
}

TileBasins BasinFinder::Find(const Problem& problem, Index first, Index rows, Coefficients& cells) {
  const Tile tile = Prepare(rows, cells.stride());
  Measure(problem, first, tile);
  for (Index row = 0; row < rows; ++row) {
    BasinMath().climb(tile, row);
    Ground(problem, first + row, row, tile);
  }
  TileBasins found = {NumberPeaks(tile), saddles_.size()};
  BasinMath().shorten_paths(tile);
  for (Index row = 0; row < rows; ++row) {
    const Index held = saddles_.size();
    saddles_.Grow(held + FieldSpacing(tile.stride));
    const Index count = BasinMath().find_saddles(tile, row, FieldSpacing(tile.stride), row_.data(),
                                                 saddles_.data() + held);
    saddles_.Grow(held + count);
    found.saddle_count += count;
    BasinMath().store_row(tile, row, cells[first + row]);
  }
  return found;
}

BasinFinder::Tile BasinFinder::Prepare(Index rows, Index stride) {
  const Index cells = rows * stride;
  const Index slots = cells + stride;
  const Index links = slots + cells + kLanes;  // At worst every cell is a basin.
  levels_.Resize(cells + 2 * (stride + kLanes));
  words_.Resize(2 * (cells + stride) + 2 * links);
  open_.Resize(cells);
  loud_cells_.resize(rows);
  uint32_t* const time_step = words_.data() + stride;
  uint32_t* const frequency_step = time_step + cells + stride;
  uint32_t* const offset = frequency_step + cells;
  const Tile tile = {rows,
                     stride,
                     slots,
                     levels_.data() + kLanes + stride,
                     time_step,
                     frequency_step,
                     reinterpret_cast<int32_t*>(offset + links),
                     offset,
                     open_.data()};
  tile.level[-stride - 1] = tile.level[cells + stride] = kNoLevel;
  for (Index k = 0; k < stride; ++k) {
    tile.parent[cells + k] = static_cast<int32_t>(slots + ~k);
    tile.offset[cells + k] = 0;
  }
  return tile;
}

void BasinFinder::Measure(const Problem& problem, Index first, const Tile& tile) {
  const float quiet = problem.Quiet(*problem.method.tolerance);
  for (Index row = -1; row <= tile.rows; ++row) {
    const Index frame = problem.Neighbor(first, row);
    const float* const magnitude = frame < 0 ? nullptr : problem.magnitudes[frame];
    float* const level = tile.level + row * tile.stride;
    gradient_.Push(magnitude, problem.peak);
    if (magnitude == nullptr) {
      std::fill_n(level, tile.stride, kNoLevel);
    } else {
      const Index loud = BasinMath().mark(gradient_.log(0), magnitude, quiet, tile.stride, level);
      if (row >= 0 && row < tile.rows) loud_cells_[row] = loud;
    }
    if (row > 0) {
      gradient_.FrequencySteps(tile.frequency_step + (row - 1) * tile.stride);
      gradient_.TimeSteps(0, tile.time_step + (row - 1) * tile.stride);
    }
  }
}

void BasinFinder::Ground(const Problem& problem, Index frame, Index row, const Tile& tile) {
  const Index begin = row * tile.stride;
  const Index bins = problem.system().bins;
  if (loud_cells_[row] < bins) {
    problem.RandomPhase(frame, row_.data());
    for (Index k = 0; k < bins; ++k) {
      const uint32_t random = row_[k];
      uint32_t& offset = tile.offset[begin + k];
      offset = tile.level[begin + k] == kNoLevel ? random : offset;
    }
  }
  if (const float* known = problem.Known(frame)) {
    Row().angle(known, tile.stride, row_.data());
    for (Index k = 0; k < bins; ++k) {
      if (known[k] == 0 && known[tile.stride + k] == 0) continue;
      tile.parent[begin + k] = static_cast<int32_t>(tile.slots + kGround);
      tile.offset[begin + k] = row_[k];
    }
  }
}

int32_t BasinFinder::NumberPeaks(const Tile& tile) {
  auto* const peaks = reinterpret_cast<int32_t*>(row_.data());
  auto slot = static_cast<int32_t>(tile.slots + kGround);
  for (Index row = 0; row < tile.rows; ++row) {
    const Index count = BasinMath().find_peaks(tile, row, peaks);
    for (Index i = 0; i < count; ++i) tile.parent[peaks[i]] = ++slot;
  }
  for (auto i = static_cast<int32_t>(tile.slots); i <= slot; ++i) {
    tile.parent[i] = i;
    tile.offset[i] = 0;
  }
  return static_cast<int32_t>(slot - tile.slots);
}

}  // namespace pghi
