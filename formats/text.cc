#include "formats/text.h"

#include <algorithm>
#include <array>
#include <cstdint>

#include "formats/unicode.h"

namespace pghi {
namespace {

using namespace std::string_view_literals;

struct Encoding {
  std::string_view mark;
  size_t width;
  bool big_endian;
};

constexpr std::array kEncodings = {
    Encoding{"\xFF\xFE\0\0"sv, 4, false}, Encoding{"\0\0\xFE\xFF"sv, 4, true},
    Encoding{"\xFF\xFE", 2, false},       Encoding{"\xFE\xFF", 2, true},
    Encoding{"\xEF\xBB\xBF", 1, false},
};

Encoding Detect(std::string_view bytes) {
  for (const Encoding& encoding : kEncodings) {
    if (bytes.starts_with(encoding.mark)) return encoding;
  }
  const size_t zero = bytes.substr(0, 64).find('\0');
  return zero == kNone ? Encoding{"", 1, false} : Encoding{"", 2, zero % 2 == 0};
}

uint32_t TakeUnit(std::string_view& bytes, const Encoding& encoding) {
  uint32_t unit = 0;
  for (size_t i = 0; i < encoding.width; ++i) {
    unit =
        unit << 8 | static_cast<uint8_t>(bytes[encoding.big_endian ? i : encoding.width - 1 - i]);
  }
  bytes.remove_prefix(encoding.width);
  return unit;
}

// A byte that is not UTF-8 counts as Latin-1.
uint32_t TakeCharacter(std::string_view& bytes, const Encoding& encoding) {
  constexpr uint32_t kUnknown = 0xFFFD;
  const std::optional<char32_t> utf8 =
      encoding.width == 1 && static_cast<uint8_t>(bytes[0]) > 127 ? TakeUtf8(bytes) : std::nullopt;
  uint32_t code = utf8 ? *utf8 : TakeUnit(bytes, encoding);
  if (code < 0x7F) return code;
  if (std::string_view rest = bytes; code >> 10 == 0xD800 >> 10 && rest.size() >= encoding.width) {
    if (const uint32_t low = TakeUnit(rest, encoding); low >> 10 == 0xDC00 >> 10) {
      code = 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
      bytes = rest;
    }
  }
  if (code == 0x2212 || code == 0xA0) return code == 0xA0 ? ' ' : '-';
  const bool shows =
      code > 0xA0 && code >> 11 != 0xD800 >> 11 && code >> 1 != 0xFFFE >> 1 && code < 0x110000;
  return shows ? code : kUnknown;
}

std::string_view Trim(std::string_view text) {
  SkipBlanks(text, " \t");
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

// The first delimiter outside quotes.
size_t FindDelimiter(std::string_view line, char delimiter) {
  bool quoted = false;
  for (size_t i = 0; i < line.size(); ++i) {
    quoted ^= line[i] == '"';
    if (!quoted && (line[i] == delimiter || (delimiter == ' ' && line[i] == '\t'))) return i;
  }
  return kNone;
}

}  // namespace

std::optional<std::string> DecodeText(std::string_view bytes, bool only_ascii) {
  const Encoding encoding = Detect(bytes);
  bytes.remove_prefix(encoding.mark.size());
  std::string text;
  text.reserve(bytes.size() / encoding.width);
  for (uint32_t previous = 0; bytes.size() >= encoding.width;) {
    const uint32_t unit = TakeCharacter(bytes, encoding);
    constexpr uint32_t kDosEnd = 0x1A;
    if (unit < ' ' && unit != '\t' && unit != '\n' && unit != '\r' && unit != kDosEnd)
      return std::nullopt;
    if (unit != kDosEnd && !(unit == '\n' && previous == '\r')) {
      if (unit <= '~') {
        text += unit == '\r' ? '\n' : static_cast<char>(unit);
      } else if (only_ascii) {
        text += unit == U'∞' ? "inf" : "?";
      } else {
        AppendUtf8(unit, text);
      }
    }
    previous = unit;
  }
  return text;
}

std::string_view SkipBlanks(std::string_view& text, std::string_view blanks) {
  return text = text.substr(std::min(text.find_first_not_of(blanks), text.size()));
}

std::string_view TakeLine(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

std::string_view TakeWord(std::string_view& text, std::string_view blanks) {
  SkipBlanks(text, blanks);
  const std::string_view word = text.substr(0, text.find_first_of(blanks));
  text.remove_prefix(word.size());
  return word;
}

bool TakeToken(std::string_view& text, std::string_view token) {
  const bool found = SkipBlanks(text).starts_with(token);
  text.remove_prefix(found ? token.size() : 0);
  return found;
}

std::optional<double> ParseNumber(std::string_view word) {
  double value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc() || end != word.data() + word.size()) return std::nullopt;
  return value;
}

char GuessDelimiter(std::string_view text) {
  // Titles and footers may hold anything, so the lines vote by how many cells they would have.
  std::array<std::pair<char, size_t>, 5> votes = {
      {{'\t', 0}, {';', 0}, {'|', 0}, {',', 0}, {' ', 0}}};
  std::vector<std::string_view> cells;
  for (int lines = 0; !text.empty() && lines < 40; ++lines) {
    std::string_view rest = text;
    for (auto& [delimiter, count] : votes) {
      rest = text;
      TakeCells(rest, delimiter, cells);
      // Decimal commas between blanks: "0,5 1,5".
      const auto has_blank = [](std::string_view cell) { return cell.find(' ') != kNone; };
      if (cells.size() < 2 ||
          (delimiter == ',' && std::all_of(cells.begin() + 1, cells.end() - 1, has_blank) &&
           cells.size() > 2))
        continue;
      count += std::ranges::count_if(
          cells, [](std::string_view cell) { return cell.find_first_of("0123456789") != kNone; });
      break;
    }
    text = rest;
  }
  return std::ranges::max_element(votes, {}, &std::pair<char, size_t>::second)->first;
}

void TakeCells(std::string_view& text, char delimiter, std::vector<std::string_view>& cells) {
  std::string_view line = TakeLine(text);
  cells.clear();
  if (Trim(line).starts_with('#') && !Trim(line).starts_with("#N") &&
      !Trim(line).starts_with("#DIV"))
    return;
  for (size_t end = 0; end != kNone; line.remove_prefix(end == kNone ? 0 : end + 1)) {
    if (delimiter == ' ') line = Trim(line);
    end = FindDelimiter(line, delimiter);
    std::string_view cell = Trim(line.substr(0, end));
    if (cell.size() >= 2 && cell.front() == '"' && cell.back() == '"')
      cell = Trim(cell.substr(1, cell.size() - 2));
    cells.push_back(cell);
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

}  // namespace pghi
