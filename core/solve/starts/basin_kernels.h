// The vector code of the spanning tree, in the order in which it runs.

#pragma once

#include "core/solve/starts/slab.h"

namespace pghi {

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
