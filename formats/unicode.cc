#include "formats/unicode.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

namespace pghi {
namespace {

// The first character that needs 1, 2, 3 and 4 bytes, and the end of Unicode.
constexpr std::array<char32_t, 5> kFirstOfSize = {0, 0x80, 0x800, 0x10000, 0x110000};

}  // namespace

std::optional<char32_t> TakeUtf8(std::string_view& text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  const size_t ones = std::countl_one(lead);
  const size_t size = std::max<size_t>(1, ones);
  if (ones == 1 || size > std::min<size_t>(4, text.size())) return std::nullopt;
  char32_t character = lead & (0x7F >> ones);
  for (const char next : text.substr(1, size - 1)) {
    if ((next & 0xC0) != 0x80) return std::nullopt;
    character = character << 6 | (next & 0x3F);
  }
  const bool surrogate = character >= 0xD800 && character < 0xE000;
  if (character < kFirstOfSize[size - 1] || character >= kFirstOfSize[size] || surrogate)
    return std::nullopt;
  text.remove_prefix(size);
  return character;
}

void AppendUtf8(char32_t character, std::string& text) {
  int more = 0;
  while (more < 3 && character >= kFirstOfSize[more + 1]) ++more;
  text += static_cast<char>((more > 0 ? 0xFF80 >> more : 0) | character >> 6 * more);
  while (more-- > 0) text += static_cast<char>(0x80 | (character >> 6 * more & 0x3F));
}

std::string Printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const std::optional<char32_t> character = TakeUtf8(text);
    const uint32_t code = character ? *character : static_cast<uint8_t>(text[0]);
    if (!character) text.remove_prefix(1);
    if (!character || code < ' ' || (code >= 0x7F && code < 0xA0)) {
      shown += fmt::format("\\x{:02x}", code);
    } else {
      AppendUtf8(code, shown);
    }
  }
  return shown;
}

}  // namespace pghi
