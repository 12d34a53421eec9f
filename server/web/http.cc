#include "server/web/http.h"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>

#include <algorithm>

namespace pghi {

std::string_view HttpRequest::Header(std::string_view name) const {
  for (const auto& [key, value] : headers) {
    if (key == name) return value;
  }
  return {};
}

std::string HttpRequest::MediaType() const {
  const std::string_view header = Header("content-type");
  std::string type(header.substr(0, header.find(';')));
  absl::StripAsciiWhitespace(&type);
  absl::AsciiStrToLower(&type);
  return type;
}

// libmicrohttpd has refused a length that is no number.
uint64_t HttpRequest::StatedLength() const {
  uint64_t length = 0;
  return absl::SimpleAtoi(std::string(Header("content-length")), &length) ? length : 0;
}

std::string Excerpt(std::string_view text, size_t most) {
  std::string excerpt(text.substr(0, most));
  std::ranges::replace(excerpt, '\0', '?');  // It would end an exception's message.
  return text.size() > most ? excerpt + "..." : excerpt;
}

}  // namespace pghi
