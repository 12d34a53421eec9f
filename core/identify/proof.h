// Tries a recipe as a caller would use it: the product's own analysis of the audio must give the
// features again. The search has no part in that.

#pragma once

#include "core/identify/evidence.h"
#include "core/options/recipe.h"

namespace pghi::identify {

// Errors are ratios of norms in dB, of the magnitudes that the values stand for. Each row counts
// about as much as any other.
struct Proof {
  double held_out_db = 0;
  double fitted_db = 0;  // On the other frames, of which the faint ones count as much as the loud.
  double first_frames_db = 0;  // On those that reach before the audio, if any do.
  Index worst_row = 0;
  Plane predicted;  // What the recipe makes of all the audio, as Evidence::Stored would have it.
  std::optional<double> reference;  // That the analysis has found.
};

// Throws an Error if the options are refused.
Proof Prove(const Evidence& evidence, const Recipe& recipe);

}  // namespace pghi::identify
