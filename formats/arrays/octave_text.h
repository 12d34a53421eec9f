// The text that Octave's plain `save` writes: each variable under "# name:" and "# type:".

#pragma once

#include <string>
#include <string_view>

#include "formats/stored_array.h"

namespace pghi {

bool LooksLikeOctaveText(std::string_view bytes);

// `key` picks the variable, unless only one is a matrix. As in a .mat file, axes after the second
// are channels, and are moved to the front.
StoredArray ParseOctaveText(std::string_view bytes, const std::string& name,
                            const std::string& key);

}  // namespace pghi
