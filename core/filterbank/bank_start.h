// PGHI for a filter bank: the start of one block.
//
// A hop may be several times as long as the highest filters. Those frames alone would synthesise as
// a train of clicks. So the start has a grid of its own, on which each row is as dense as its
// filter needs, and the magnitudes and the gradient are interpolated between the frames. A cell's
// neighbours are the cells before and after it, and those of the next rows that lie at the same
// time. The gradient is added up from the loudest cell that has a phase, as in the paper's
// algorithm 1, and the synthesis of those cells is the start.

#pragma once

#include <array>
#include <optional>
#include <vector>

#include "core/filterbank/bank_gradient.h"
#include "core/filterbank/block_bank.h"

namespace pghi {

class BankStart {
 public:
  // Both must outlive it.
  BankStart(BlockBank& bank, const BankGradient& gradient) : bank_(bank), gradient_(gradient) {}

  static Cost Price(const ConstantQ& filters, Index block, double threads);

  // A signal that the start is to continue. Its phase holds up to this frame of the block.
  struct Past {
    const Coefficients& series;
    Index frame;
  };

  // Leaves in `series` a signal that has about these magnitudes, with the phase that follows from
  // those of `guide`. A line of either is one row over the block's frames, and peaks at 1 or less.
  // With a `seed` the phase is random instead, which is plain Griffin-Lim's start.
  void Run(const Plane& magnitudes, const Plane& guide, const Past* past,
           std::optional<uint64_t> seed, Coefficients& series);

 private:
  // Cells wait in one list for each step of loudness, which is far quicker than a heap. A level is
  // the first bits of a float: 32 steps of about 0.2 dB for each of 40 octaves.
  static constexpr int kLevels = 40 * 32;
  static constexpr int32_t kNoCell = -1;
  static constexpr int32_t kUnreached = -2;

  struct Cell {
    uint32_t phase;
    uint32_t half_step;  // What the phase advances by in half of the time to the next cell.
    float delay;
    int32_t next;  // In its list, or kUnreached while it has no phase.
    uint16_t level;
    uint16_t row;
  };
  struct Row {
    Index first;     // Its first cell. A last entry marks the end.
    int octave;      // Of its number of cells.
    float half_gap;  // Half the way up to the next row, in cycles per sample.
  };

  void LayOut();
  void Describe(Index row, const Plane& guide, int worker);
  void Continue(Index row, const Past& past, int worker);
  void Add(Index index, uint32_t phase);
  void Integrate(const Past* past);
  void Scatter(uint64_t seed);
  // The first of these gives the magnitudes in a worker's first line the row's phase, as the bank's
  // values. The second leaves there what the series lacks of the row's level.
  void JoinPhase(Index row, int worker);
  void FindShortfall(Index row, const Plane& magnitudes, const Coefficients& series, int worker);

  BlockBank& bank_;
  const BankGradient& gradient_;
  std::vector<Row> rows_;
  Buffer<Cell> cells_;
  std::vector<Plane> scratch_;  // For each worker.
  std::array<int32_t, kLevels> lists_{};
  std::array<uint64_t, kLevels / 64> filled_{};  // One bit for each list.
  int top_word_ = 0;                             // None above it has a bit set.
};

}  // namespace pghi
