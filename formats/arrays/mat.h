// MATLAB's .mat files, versions 4 to 7.3, through matio.

#pragma once

#include <string>
#include <string_view>

#include "formats/stored_array.h"

namespace pghi {

// `head` is the file's first 128 bytes, or all there are.
bool LooksLikeMat(std::string_view head);

// MATLAB puts channels after the matrix; they are moved to the front.
StoredArray OpenMat(InputFile& file, const std::string& key);

}  // namespace pghi
