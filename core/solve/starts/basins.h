// The first, local half of the spanning tree: every cell takes its phase from its loudest
// neighbour, if that is louder than itself. The cells that lead to one peak form a basin.
//
// With the learned gradient an edge's strength also depends on the trust in its step. Then every
// cell takes its phase over its strongest edge, which comes to the same where the trust is even.
// docs/spanning-tree.md works through an example.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/buffer.h"
#include "core/solve/problem.h"
#include "core/solve/starts/slab.h"
#include "core/solve/starts/step_source.h"

namespace pghi {

// How many saddles a slab keeps. Random magnitudes have fewer. Only a pattern like a checkerboard
// has more, and it loses its weakest.
constexpr Index MostSaddles(Index lines, Index stride, bool learned) {
  constexpr Index kCells = 8;
  constexpr Index kSaddles = 3;  // For that many cells.
  // The trust in learned steps varies from edge to edge, which makes twice as many basins.
  constexpr Index kLearnedSaddles = 2 * kSaddles;
  constexpr Index kOuterLines = 2;  // Each cell of the first and the last line may have one more.
  return (learned ? kLearnedSaddles : kSaddles) * lines * stride / kCells + kOuterLines * stride;
}

// What is found in one slab. Its basins are numbered from 1.
struct SlabBasins {
  int32_t count = 0;
  // They hold until the finder's next slab. One that leads to bin k of the frame after the slab
  // has to = ~k, and a step to that cell.
  std::span<const Saddle> saddles;
};

// Scratch memory for one thread.
class BasinFinder {
 public:
  explicit BasinFinder(const Problem& problem);

  static double Bytes(double lines, double stride) {
    // The slab's memory, and room for both of a cell's edges to be saddles.
    constexpr double kBytesPerCell = SlabMemory::kBytesPerCell + 2 * sizeof(Saddle);
    // At most this many lines of words lie around the slab, in scratch and in the gradient.
    constexpr double kOtherLines = 40;
    return (kBytesPerCell * lines + sizeof(uint32_t) * kOtherLines) * stride;
  }

  // Leaves two integers in the bits of each coefficient: the cell's basin in the real part, and its
  // phase relative to that basin in the imaginary part.
  // If `sharpened` has frames, the source of the steps leaves its magnitudes there.
  SlabBasins Find(const Problem& problem, Index first, Index lines, Coefficients& cells,
                  Plane& sharpened);

 private:
  void Differentiate(const Problem& problem, Index first, const Slab& slab, Plane& sharpened);
  // Gives the source the frame of that line, and the slab its levels.
  void Push(const Problem& problem, Index first, Index line, const Slab& slab);
  // Puts a line's known cells in the ground basin, and gives them and its quiet cells their phase.
  void Ground(const Problem& problem, Index frame, Index line, const Slab& slab);

  std::unique_ptr<StepSource> source_;
  SlabMemory memory_;
  Buffer<Saddle> saddles_;
  Buffer<uint32_t> line_;          // Scratch for the work on one line.
  std::vector<Index> loud_cells_;  // In each line.
};

}  // namespace pghi
