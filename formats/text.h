// Decodes text, whatever saved it, and takes lines, cells, words and numbers off its front.

#pragma once

#include <charconv>
#include <optional>
#include <string>
#include <vector>

namespace pghi {

inline constexpr auto kNone = std::string_view::npos;
inline constexpr std::string_view kBlanks = " \t\r\n";

// Decodes UTF-8, UTF-16, UTF-32 or a one-byte code page, to UTF-8. The minus sign and the no-break
// space become ASCII, and lines end in '\n'. With `only_ascii`, which is enough for numbers, the
// sign of infinity becomes "inf" and any other character '?'. Returns nothing if the bytes are not
// text.
std::optional<std::string> DecodeText(std::string_view bytes, bool only_ascii = true);

// Returns what is left of the text.
std::string_view SkipBlanks(std::string_view& text, std::string_view blanks = kBlanks);
// Without its line end.
std::string_view TakeLine(std::string_view& text);

// These three skip blanks first. The last two take nothing more if they return false.
std::string_view TakeWord(std::string_view& text, std::string_view blanks = kBlanks);
bool TakeToken(std::string_view& text, std::string_view token);
template <typename Number>
bool TakeNumber(std::string_view& text, Number& value) {
  SkipBlanks(text);
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc()) text.remove_prefix(end - text.data());
  return error == std::errc();
}

// Nothing unless all of the word is a number.
std::optional<double> ParseNumber(std::string_view word);

// For CSV and TSV: a tab, semicolon, bar or comma; or a space, which stands for any run of blanks.
char GuessDelimiter(std::string_view text);

// Takes one line. Cells come without quotes and blanks, and without empty ones at the end. A
// comment has no cells.
void TakeCells(std::string_view& text, char delimiter, std::vector<std::string_view>& cells);

}  // namespace pghi
