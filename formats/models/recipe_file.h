// A recipe as JSON, which docs/files.md describes. Later releases must open every version of it.

#pragma once

#include <string>

#include "core/options/recipe.h"

namespace pghi {

inline constexpr const char* kRecipeKey = "pghi_recipe";  // Its value is the version.
inline constexpr int kRecipeVersion = 1;

// Refuses a recipe that would be too large to read again.
std::string RecipeText(const Recipe& recipe);

}  // namespace pghi
