// The head of an HTTP request, and a reply, apart from the library that moves them.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace pghi {

using NamedTexts = std::vector<std::pair<std::string, std::string>>;

struct HttpRequest {
  // The name is in lower case. A header that is missing is empty.
  std::string_view Header(std::string_view name) const;
  // The Content-Type in lower case, without its parameters.
  std::string MediaType() const;
  // The Content-Length, or zero without one.
  uint64_t StatedLength() const;

  std::string method;
  std::string path;
  NamedTexts query;  // Decoded.
  NamedTexts headers;
};

struct HttpReply {
  std::string_view bytes() const { return body.empty() ? lasting_body : body; }

  int status = 200;
  NamedTexts headers;
  std::string body;
  std::string_view lasting_body;  // Instead, bytes that outlive every reply.
};

// A caller's text, cut short for an error to quote it.
std::string Excerpt(std::string_view text, size_t most = 60);

}  // namespace pghi
