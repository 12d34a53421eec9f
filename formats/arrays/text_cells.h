// Cuts CSV and TSV text into cells, whatever saved it.

#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pghi {

// Decodes UTF-8, UTF-16, UTF-32 or a one-byte code page, to UTF-8. The minus sign and the no-break
// space become ASCII, and lines end in '\n'. With `only_ascii`, which is enough for numbers, the
// sign of infinity becomes "inf" and any other character '?'. Returns nothing if the bytes are not
// text.
std::optional<std::string> DecodeText(std::string_view bytes, bool only_ascii = true);

// A tab, semicolon, bar or comma; or a space, which stands for any run of blanks.
char GuessDelimiter(std::string_view text);

// Takes one line off `text`. Cells come without quotes and blanks, and without empty ones at the
// end. A comment has no cells.
void TakeLine(std::string_view& text, char delimiter, std::vector<std::string_view>& cells);

}  // namespace pghi
