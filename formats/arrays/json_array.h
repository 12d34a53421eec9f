// Nested JSON arrays of numbers, as json.dump(x.tolist()) writes them.

#pragma once

#include <string>
#include <string_view>

#include "formats/stored_array.h"

namespace pghi {

// Whether text starts as an array of arrays or of several numbers does, or as an object.
bool LooksLikeJsonArray(std::string_view head);

// It also takes Python's Infinity and NaN, which JSON lacks and its parsers refuse.
StoredArray ParseJsonArray(std::string_view bytes, const std::string& name);

}  // namespace pghi
