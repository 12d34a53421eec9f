#include "server/web/errors.h"

#include <absl/strings/ascii.h>

#include "formats/json.h"
#include "formats/text.h"

namespace pghi {

int HttpStatusOf(StatusCode code) {
  switch (code) {
    case StatusCode::kInvalidArgument:
    case StatusCode::kOutOfRange:
      return 400;
    case StatusCode::kUnauthenticated:
      return 401;
    case StatusCode::kPermissionDenied:
      return 403;
    case StatusCode::kResourceExhausted:
      return 429;
    case StatusCode::kCancelled:
      return 499;
    case StatusCode::kUnimplemented:
      return 501;
    case StatusCode::kUnavailable:
      return 503;
    case StatusCode::kDeadlineExceeded:
      return 504;
    default:
      return 500;
  }
}

HttpReply ErrorReply(int http_status, const Status& status) {
  const std::string& message = status.message;
  Json error = {{"code", status.code == StatusCode::kCancelled
                             ? "canceled"  // Connect's spelling.
                             : absl::AsciiStrToLower(absl::StatusCodeToString(status.code))},
                {"message", message}};
  // A message reads "FIELD: what is wrong; the fix".
  if (const size_t colon = message.find(": "); colon != kNone && message.find(' ') > colon)
    error["field"] = message.substr(0, colon);
  if (const size_t semicolon = message.find("; "); semicolon != kNone)
    error["fix"] = message.substr(semicolon + 2);
  HttpReply reply = {http_status, {{"Content-Type", "application/json"}}, Dump(error) + "\n"};
  if (status.retry_after) {
    const auto seconds = std::chrono::ceil<std::chrono::seconds>(*status.retry_after);
    reply.headers.emplace_back("Retry-After", std::to_string(seconds.count()));
  }
  if (status.code == StatusCode::kUnauthenticated)
    reply.headers.emplace_back("WWW-Authenticate", "Bearer");
  return reply;
}

}  // namespace pghi
