// Kernels that take a network's inputs from lines of log-magnitudes, and put its outputs into
// lines.

#pragma once

#include <cstdint>
#include <span>

#include "core/base/index.h"

namespace pghi {

// The log-magnitudes that a network sees. It gives the steps of `group` bins at once: from one
// frame to the next, and along that next frame. It sees just one more frame after those two, so a
// live stream can use it.
struct PatchShape {
  constexpr Index frames() const { return past + 3; }
  constexpr Index bins() const { return 2 * margin + group; }
  constexpr Index size() const { return frames() * bins(); }

  Index past;    // Frames before the two.
  Index margin;  // Bins on each side of the group.
  Index group;
  Index positions;  // Further inputs, which say where the group lies.
  Index outputs;    // For each bin of the group.
  int family;       // Which of the trained families it is for.
  bool corrects;    // Its steps are added to the formula's.
};

// These are as in train/recipes.py.
inline constexpr PatchShape kPatchForBins = {1, 2, 2, 1, 4, 0, true};
inline constexpr PatchShape kPatchForBands = {2, 6, 4, 10, 7, 1, false};
// The formula alone needs three frames, and one bin beyond each end.
inline constexpr PatchShape kPatchOfFormula = {0, 1, 0};

// A network sees no more of a cell than that it is this many nepers above or below its reference.
inline constexpr float kPatchDepth = 5;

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
