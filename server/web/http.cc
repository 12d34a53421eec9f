#include "server/web/http.h"

#include <absl/strings/ascii.h>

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

std::string Excerpt(std::string_view text, size_t most) {
  return std::string(text.substr(0, most)) + (text.size() > most ? "..." : "");
}

}  // namespace pghi
