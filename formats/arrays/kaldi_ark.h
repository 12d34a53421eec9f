// Kaldi's archives of matrices, in text or binary, and its files of a single matrix.

#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "formats/stored_array.h"

namespace pghi {

// `head` is the file's first kilobyte, or all there is.
bool LooksLikeKaldiArchive(std::string_view head);

// A matrix of features is frames by bands. `key` names an utterance.
StoredArray OpenKaldiArchive(const std::shared_ptr<InputFile>& file, const std::string& key);

}  // namespace pghi
