// The memory in which the spanning tree of one slab is found. A slab is a run of frames that fits
// into the cache. docs/spanning-tree.md has a drawing.

#pragma once

#include <cstdint>

#include "core/base/buffer.h"

namespace pghi {

// The level of a cell that takes no part: a quiet one, or padding.
inline constexpr float kNoLevel = -1e30F;

// Known and quiet cells all belong to this basin, whose phase is fixed.
inline constexpr int32_t kGround = 0;

// An edge between cells of two basins. Integrating over it would put the phase of basin `to` this
// far ahead of that of basin `from`. The louder its weaker cell, the greater its strength.
struct Saddle {
  int32_t from;
  int32_t to;
  uint32_t step;
  uint32_t strength;  // The bits of a positive float, which compare as it does.
};

// Arrays with an entry for each cell: bin k of line n is at n * stride + k. They reach a little
// past both ends, so that the kernels can read a cell's neighbours without a test.
struct Slab {
  Index lines;
  Index stride;
  Index slots;               // In `parent` and `offset`, entry slots + b stands for basin b.
  float* level;              // The logarithm of the magnitude. It has a line before and after.
  uint32_t* time_step;       // To the same bin of the next line. It has a line before.
  uint32_t* frequency_step;  // To the next bin.
  int32_t* parent;           // The entry that the cell takes its phase from. It has a line after.
  uint32_t* offset;          // The cell's phase minus its parent's, likewise.
  int32_t* open;             // Scratch for a list of cells.
  // With the learned gradient, the strengths of the edges to the next line and to the next bin,
  // with a line before and after. Else they are null, and strengths follow from the levels.
  float* onward;
  float* upward;
};

class SlabMemory {
 public:
  // A word in each of the eight arrays, and at worst two more if the cell is a peak.
  static constexpr double kBytesPerCell = (8 + 2) * sizeof(uint32_t);

  // The slab holds until the next call. Its levels, steps and strengths are left for the caller to
  // fill. Only with `weighed` does it have strengths.
  Slab LayOut(Index lines, Index stride, bool weighed);

 private:
  Buffer<float> levels_;
  Buffer<uint32_t> words_;
  Buffer<int32_t> open_;
  Buffer<float> strengths_;
};

// Makes each cell that is its own parent a basin, by pointing it at the next free slot. Returns how
// many there are.
int32_t NumberPeaks(const Slab& slab);

}  // namespace pghi
