#include "server/web/form.h"

#include <strings.h>

#include <cstring>

#include "core/base/fail.h"
#include "formats/text.h"

namespace pghi {
namespace {

// More than a request has options.
constexpr size_t kMostParts = 100;
constexpr size_t kLongestBoundary = 70;  // RFC 2046 says so.
constexpr size_t kLongestPartHead = 8 << 10;
constexpr std::string_view kLineEnd = "\r\n";

[[noreturn]] void RefuseForm(std::string_view fault) {
  Fail("request", "the form {}; send it as curl -F or a browser's FormData does", fault);
}

bool StartsInAnyCase(std::string_view text, std::string_view start) {
  return text.size() >= start.size() && strncasecmp(text.data(), start.data(), start.size()) == 0;
}

// The value after `key` in a header such as: form-data; filename="a;b"; name=hop
std::string_view ParameterOf(std::string_view header, std::string_view key) {
  for (size_t next = 0; (next = header.find(';')) != kNone;) {
    header.remove_prefix(next + 1);
    const bool wanted = StartsInAnyCase(SkipBlanks(header), key);
    header.remove_prefix(std::min(header.find_first_of("=;"), header.size()));
    if (!TakeToken(header, "=")) continue;
    const bool quoted = TakeToken(header, "\"");
    const std::string_view value = header.substr(0, header.find_first_of(quoted ? "\"" : "; \t"));
    if (wanted) return value;
    header.remove_prefix(value.size());
  }
  return {};
}

// Each line of the head starts with a line end.
std::string_view DispositionOf(std::string_view head) {
  while (head.starts_with(kLineEnd)) {
    head.remove_prefix(kLineEnd.size());
    const std::string_view line = head.substr(0, head.find(kLineEnd));
    if (StartsInAnyCase(line, "content-disposition:")) return line;
    head.remove_prefix(line.size());
  }
  return {};
}

// Unlike string_view::find, glibc's search takes linear time whatever the text.
size_t FindMark(std::string_view text, std::string_view mark) {
  const void* const found =
      text.empty() ? nullptr : memmem(text.data(), text.size(), mark.data(), mark.size());
  return found != nullptr ? static_cast<const char*>(found) - text.data() : kNone;
}

}  // namespace

std::vector<FormPart> SplitForm(std::string_view content_type, std::string_view body) {
  const std::string_view boundary = ParameterOf(content_type, "boundary=");
  if (boundary.empty() || boundary.size() > kLongestBoundary)
    RefuseForm("has no boundary in its Content-Type");
  const std::string mark = fmt::format("{}--{}", kLineEnd, boundary);
  const auto take_until_mark = [&](std::string_view sought) {
    const size_t end = FindMark(body, sought);
    if (end == kNone) RefuseForm("is cut off, or lacks its boundary");
    const std::string_view taken = body.substr(0, end);
    body.remove_prefix(end + sought.size());
    return taken;
  };
  // The first mark may stand at the very start, without a line end.
  const std::string first = mark.substr(kLineEnd.size());
  take_until_mark(body.starts_with(first) ? first : mark);
  std::vector<FormPart> parts;
  while (!body.starts_with("--")) {
    if (parts.size() == kMostParts) RefuseForm("has too many parts");
    SkipBlanks(body, " \t");
    const std::string_view head = take_until_mark("\r\n\r\n");
    const std::string_view disposition = DispositionOf(head.substr(0, kLongestPartHead));
    const std::string_view name = ParameterOf(disposition, "name=");
    if (name.empty()) RefuseForm("has a part without a name");
    parts.push_back({name, ParameterOf(disposition, "filename="), take_until_mark(mark)});
  }
  return parts;
}

}  // namespace pghi
