// From the bytes of a configuration file to its text, for the command and the HTTP door.

#pragma once

#include <string>
#include <utility>

#include "core/base/fail.h"
#include "formats/models/model_config.h"
#include "formats/text.h"

namespace pghi {

// `read` gives the bytes, and is called only if their size will do. `name` starts the errors, and
// `it` stands for the file in them.
template <typename Read>
std::string ReadConfigText(std::string_view name, std::string_view it, int64_t size, Read read) {
  // That is its limit in the widest encoding.
  if (size > 4 * kLargestConfig)
    Fail(name, "{} is larger than 1 MiB; give the model's JSON or YAML, not its weights", it);
  std::optional<std::string> text = DecodeText(read(), /*only_ascii=*/false);
  if (!text || text->empty())
    Fail(name, "{} is empty or is no text; give the model's JSON or YAML", it);
  return std::move(*text);
}

}  // namespace pghi
