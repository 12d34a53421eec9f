// Splits a body of the type multipart/form-data (RFC 7578), without copying it.

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pghi {

inline constexpr std::string_view kFormType = "multipart/form-data";

struct FormPart {
  std::string_view name;
  std::string_view file_name;  // Empty for a text, and where no file was chosen.
  std::string_view bytes;
};

// `content_type` is the whole header, with its boundary. It throws pghi::Error for a broken form.
std::vector<FormPart> SplitForm(std::string_view content_type, std::string_view body);

}  // namespace pghi
