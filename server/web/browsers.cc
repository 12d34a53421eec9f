#include "server/web/browsers.h"

#include <absl/strings/ascii.h>

#include "formats/text.h"
#include "server/calls/exchange.h"

namespace pghi {
namespace {

constexpr const char* kPolicy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "media-src blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'";

bool IsListed(std::string_view origin, const Settings& settings) {
  // It is sent back in a header.
  const bool plain = std::ranges::all_of(origin, [](char c) { return c > ' ' && c <= '~'; });
  return plain && !origin.empty() &&
         std::ranges::any_of(settings.web_origins,
                             [&](const std::string& one) { return one == "*" || one == origin; });
}

// A stranger can point a name of his own at this server, and then his page has the same origin as
// ours. He cannot do that with these hosts.
bool IsFixedHost(std::string_view authority, const Settings& settings) {
  const std::string_view host = authority.substr(0, authority.find(':'));
  return host.starts_with('[') || host.find_first_not_of("0123456789.") == kNone ||
         host == "localhost" || host.ends_with(".localhost") ||
         settings.web_listen.starts_with(std::string(host) + ":");
}

bool IsOurs(std::string_view origin, const HttpRequest& request, const Settings& settings) {
  const std::string host = absl::AsciiStrToLower(std::string(request.Header("host")));
  // Nor can he under TLS, which a proxy may have ended, since he lacks the certificate. With tokens
  // it gains him nothing.
  if (origin == "https://" + host) return true;
  return origin == "http://" + host && settings.tls_cert.empty() &&
         (!settings.token_file.empty() || IsFixedHost(host, settings));
}

}  // namespace

void CheckOrigin(const HttpRequest& request, const Settings& settings) {
  const std::string_view origin = request.Header("origin");
  if (origin.empty() || IsListed(origin, settings) || IsOurs(origin, request, settings)) return;
  throw StatusError(StatusCode::kPermissionDenied,
                    fmt::format("origin: a page of {} may not start a job here; add that to the "
                                "server's --web-origin",
                                Excerpt(origin, 300)));
}

void AddBrowserHeaders(const HttpRequest& request, const Settings& settings, HttpReply& reply) {
  const auto add = [&](const char* name, std::string_view value) {
    reply.headers.emplace_back(name, value);
  };
  add("Content-Security-Policy", kPolicy);
  add("X-Content-Type-Options", "nosniff");
  add("Cache-Control", "no-store");
  const std::string_view origin = request.Header("origin");
  if (!IsListed(origin, settings)) return;
  add("Access-Control-Allow-Origin", origin);
  add("Access-Control-Expose-Headers",
      "Content-Disposition, Pghi-Report, Pghi-Warnings, Retry-After, X-Request-Id");
  if (request.method != "OPTIONS") return;
  add("Access-Control-Allow-Methods", "GET, POST");
  add("Access-Control-Allow-Headers",
      "Authorization, Baggage, Connect-Protocol-Version, Connect-Timeout-Ms, Content-Type, "
      "Traceparent, Tracestate, X-Request-Id, X-User-Agent");
  add("Access-Control-Max-Age", "600");
}

}  // namespace pghi
