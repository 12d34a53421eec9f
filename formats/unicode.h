#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace pghi {

// Takes one character of UTF-8 off the text. If it starts with none, that stays as it is.
std::optional<char32_t> TakeUtf8(std::string_view& text);
void AppendUtf8(char32_t character, std::string& text);

// For a name that goes into a file which people or terminals will show. Control characters, and
// bytes that are not UTF-8, are written as in \x1b.
std::string Printable(std::string_view text);

}  // namespace pghi
