#pragma once

#include <nlohmann/json.hpp>
#include <string_view>

namespace pghi {

using Document = nlohmann::json;

// Parses JSON, with the comments and infinities that Python's writers leave in it, or else YAML.
// As in Python, the last of two equal keys counts.
Document ParseDocument(std::string_view text);

}  // namespace pghi
