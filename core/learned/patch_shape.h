#pragma once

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

}  // namespace pghi
