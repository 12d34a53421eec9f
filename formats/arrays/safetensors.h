// The safetensors format: the length of a JSON header in 8 bytes, that header, and the tensors.

#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "formats/stored_array.h"

namespace pghi {

bool LooksLikeSafetensors(std::string_view head);

StoredArray OpenSafetensors(const std::shared_ptr<InputFile>& file, const std::string& key);

}  // namespace pghi
