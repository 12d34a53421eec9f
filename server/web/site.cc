#include "server/web/site.h"

#include "server/web/browsers.h"
#include "server/web/errors.h"
#include "server/web/openapi.h"

namespace pghi {
namespace {

using namespace std::string_view_literals;  // NOLINT(google-build-using-namespace)

// The names and the bytes of the page's files, and of the protocol with its comments.
constexpr std::pair<std::string_view, std::string_view> kCompiledIn[] = {
#include <web_files.inc>
};

const char* MediaTypeOf(std::string_view path) {
  if (path.ends_with(".js")) return "text/javascript; charset=utf-8";
  if (path.ends_with(".css")) return "text/css; charset=utf-8";
  if (path.ends_with(".svg")) return "image/svg+xml";
  if (path.ends_with(".json")) return "application/json";
  return path == "/" ? "text/html; charset=utf-8" : "application/octet-stream";
}

HttpReply AnswerPreflight(const HttpRequest& request, const Settings& settings) try {
  CheckOrigin(request, settings);
  return {204};
} catch (const StatusError& error) {
  return ErrorReply(HttpStatusOf(error.code), {error.code, error.what()});
}

}  // namespace

Site::Site(const Settings& settings) : settings_(settings) {
  for (const auto& [name, bytes] : kCompiledIn) {
    if (name == "protocol.binpb") {
      description_ = DescribeApi(bytes, !settings.token_file.empty());
      files_["/openapi.json"] = description_;
    } else {
      files_[name == "index.html" ? "/" : fmt::format("/{}", name)] = bytes;
    }
  }
}

HttpReply Site::Answer(const HttpRequest& request, bool routed) const {
  const auto file = files_.find(request.path);
  if (!routed && file == files_.end()) {
    return ErrorReply(404, {StatusCode::kUnimplemented,
                            fmt::format("path: there is no {}; /openapi.json lists the routes",
                                        Excerpt(request.path))});
  }
  if (request.method == "OPTIONS") return AnswerPreflight(request, settings_);
  if (!routed && (request.method == "GET" || request.method == "HEAD"))
    return {200, {{"Content-Type", MediaTypeOf(request.path)}}, "", file->second};
  HttpReply reply = ErrorReply(
      405,
      {StatusCode::kUnimplemented, fmt::format("method: this path takes no {}; use {}",
                                               Excerpt(request.method), routed ? "POST" : "GET")});
  reply.headers.emplace_back("Allow", routed ? "OPTIONS, POST" : "GET, HEAD, OPTIONS");
  return reply;
}

}  // namespace pghi
