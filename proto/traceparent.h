// The header traceparent of W3C Trace Context, for the client and the server:
//
//   00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01
//
// Its parts are a version, the trace's id, the id of the caller's span, and flags.

#pragma once

#include <optional>
#include <string_view>

namespace pghi {

// Both are parts of the header.
struct Traceparent {
  std::string_view trace_id;
  std::string_view parent_id;
};

// Returns nothing for a header that the standard says to ignore. A version after 00 may have more
// parts at the end.
inline std::optional<Traceparent> ParseTraceparent(std::string_view header) {
  constexpr std::string_view kForm = "00-00000000000000000000000000000000-0000000000000000-00";
  if (header.size() < kForm.size() || header.starts_with("ff")) return std::nullopt;
  if (header.size() > kForm.size() && (header.starts_with("00") || header[kForm.size()] != '-'))
    return std::nullopt;
  for (size_t at = 0; at < kForm.size(); ++at) {
    const std::string_view allowed = kForm[at] == '-' ? "-" : "0123456789abcdef";
    if (allowed.find(header[at]) == std::string_view::npos) return std::nullopt;
  }
  const Traceparent parts = {header.substr(3, 32), header.substr(36, 16)};
  if (parts.trace_id == kForm.substr(3, 32) || parts.parent_id == kForm.substr(36, 16))
    return std::nullopt;
  return parts;
}

}  // namespace pghi
