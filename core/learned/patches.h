// Kernels that take a network's inputs from lines of log-magnitudes, and put its outputs into
// lines.

#pragma once

#include <cstdint>
#include <span>

#include "core/learned/patch_shape.h"

namespace pghi {

// Some groups of bins of one frame.
struct Patches {
  const float* const* logs;  // A line for each frame of the shape.
  const int16_t* positions;  // A line for each group of the frame.
  std::span<const int32_t> first_bins;
  float* references;  // For each, the largest log-magnitude of the cells that its steps join.
  Index spacing;      // From one patch's inputs or outputs to the next one's.
};

struct PatchKernels {
  // Finds the references. A cell that lies d above its reference, within the depth, becomes the
  // input 2.5 (1 + d / depth)^2 - 2. That is much like the root of its magnitude, which leaves the
  // faint cells little say. The group's line of positions follows the patch.
  void (*gather)(const Patches& patches, int16_t* inputs);
  // lines[o * stride + bin] = output o of that bin. If the shape corrects, the first two are
  // added to the paper's steps, in radians, of the same clipped cells. `ratio` is the
  // paper's gamma / (a M).
  void (*scatter)(const Patches& patches, const float* outputs, float ratio, Index stride,
                  float* lines);
};

const PatchKernels& PatchMath(const PatchShape& shape);

}  // namespace pghi
