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

// find_saddles lists each of a saddle's fields by itself first. A list needs room for both edges of
// each cell of a line, and for the rest of the last vector.
inline constexpr Index kSaddleFields = sizeof(Saddle) / sizeof(uint32_t);
constexpr Index SaddleRoom(Index stride) { return 2 * stride + kLanes; }

struct BasinKernels {
  // level = log where magnitude > quiet. Returns how many such cells there are.
  Index (*mark)(const float* log, const float* magnitude, float quiet, Index stride, float* level);
  // Points each cell of a line at its loudest neighbour. A cell that has none louder, or whose
  // loudest lies outside the slab, points at itself.
  void (*climb)(const Slab& slab, Index line);
  // Turns the trust in the steps between two lines of levels into the edges' strength.
  void (*weigh)(const float* from, const float* to, Index stride, float* trust);
  // As climb, where edges have strengths of their own: each cell points along its strongest edge.
  // Of two cells that choose each other, the earlier points at itself.
  void (*climb_edges)(const Slab& slab, Index line);
  // Lists the cells of a line that point at themselves.
  Index (*find_peaks)(const Slab& slab, Index line, int32_t* cells);
  // Replaces each parent by the parent's parent, until all are slots.
  void (*shorten_paths)(const Slab& slab);
  // Lists the edges that lead up or onward from a line and may be in the tree. `out` has room for
  // SaddleRoom of them, and `scratch` for as many fields.
  Index (*find_saddles)(const Slab& slab, Index line, uint32_t* scratch, Saddle* out);
  // Stores a line's basins and offsets as BasinFinder::Find describes, and reads them back.
  void (*store_line)(const Slab& slab, Index line, float* cells);
  void (*add_phases)(const uint32_t* basin_phases, Index stride, const float* cells,
                     uint32_t* phase);
};

const BasinKernels& BasinMath();

}  // namespace pghi
