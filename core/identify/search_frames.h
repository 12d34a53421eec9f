// Searches for the transform. Each keeps the model's bank as it is, so it serves any judge.

#pragma once

#include "core/identify/minimize.h"
#include "core/identify/model.h"

namespace pghi::identify {

using Search = Best<Model>;
using MissesOfModel = FunctionRef<std::vector<float>(const Model&)>;

// Only rounding, or a guard far below any sound, leaves an error below this.
inline constexpr double kExactError = 2e-9;
// A change that makes the recipe more intricate must lower the error to this share...
inline constexpr double kClearlyBetter = 0.5;
// ...and one that makes it simpler may raise it by this factor.
inline constexpr double kHardlyWorse = 1.1;

inline constexpr double kUsualEmphasis = 0.97;
inline constexpr double kStrongestEmphasis = 0.999;

inline bool IsExact(const Search& search) { return search.error() < kExactError; }

// Moves the window's two ends, the hop and any pre-emphasis to the nearest low point. `share` of
// the window's length is the first step. A change of the hop keeps frame `pivot` in place.
void DescendFrames(Search& search, Index pivot, double share);

// Tries every named window, power and kind of pre-emphasis too.
void SearchFrames(Search& search, Index pivot);

// Tries the usual FFT sizes for the window, and unless one is exact, with `thorough` many more. Of
// those that fit equally it takes the smallest, since a larger one fits with a spiky bank.
void SearchFftSize(Search& search, bool thorough);

// Gives the window a smooth shape of its own, if that is clearly better.
void MeasureWindow(Search& search, MissesOfModel misses);

// Rounds a number of the model to as few digits as the error allows.
void RoundNumber(Search& search, double& (*number)(Model&));

}  // namespace pghi::identify
