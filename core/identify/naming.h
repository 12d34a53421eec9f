// From a model to the options that stand for it.

#pragma once

#include "core/identify/search.h"
#include "core/options/recipe.h"

namespace pghi::identify {

// Of the whole input, of which the search may have seen only the start.
struct InputShape {
  Layout layout;
  Index columns;
  Index samples;
};

// In the convention that needs the fewest other options. HiFi-GAN's adds a little power to each
// bin, so it is taken only if it `may_add_power`. Refuses frames that cannot be inverted.
TransformOptions NameFrames(const Evidence& evidence, const Model& model, const InputShape& shape,
                            Padding padding, bool may_add_power);

// Fills in the values, and the options of the transform that only scale them. Returns whether a
// usual option or a round number explains their level.
bool NameValues(const Evidence& evidence, const Explanation& found, Recipe& recipe);

}  // namespace pghi::identify
