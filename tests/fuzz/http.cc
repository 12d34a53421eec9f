#include "formats/json.h"
#include "proto/traceparent.h"
#include "server/web/browsers.h"
#include "server/web/errors.h"
#include "server/web/route.h"
#include "tests/fuzz/small_server.h"
#include "tests/fuzz/targets.h"

namespace pghi::test {
namespace {

std::string_view TakeUntil(std::string_view& text, char mark) {
  const std::string_view taken = text.substr(0, text.find(mark));
  text.remove_prefix(std::min(text.size(), taken.size() + 1));
  return taken;
}

// libmicrohttpd does this for the server.
HttpRequest TakeHead(std::string_view& bytes) {
  std::string_view target = TakeUntil(bytes, '\n');
  HttpRequest head = {"POST", std::string(TakeUntil(target, '?'))};
  while (!target.empty()) {
    std::string_view pair = TakeUntil(target, '&');
    const std::string_view name = TakeUntil(pair, '=');
    head.query.emplace_back(name, pair);
  }
  head.headers.emplace_back("content-type", TakeUntil(bytes, '\n'));
  std::string_view others = TakeUntil(bytes, '\n');
  for (const char* name : {"origin", "host", "traceparent"})
    head.headers.emplace_back(name, TakeUntil(others, ' '));
  return head;
}

template <typename Request, typename Response>
HttpReply Serve(Route& route, std::string_view body) {
  Request request;
  Cost held;
  route.Parse(body, request, [&](double bytes) { Admit(held = held + Cost{bytes}); });
  auto response = RunUnary<Response>(std::move(request));
  return route.Encode(response);
}

HttpReply Answer(const HttpRequest& head, std::string_view body, const Settings& settings) try {
  const std::unique_ptr<Route> route = FindRoute(head, settings.limits);
  if (!route) return {404};
  ParseTraceparent(head.Header("traceparent"));
  CheckOrigin(head, settings);
  route->CheckHead();
  const std::string_view name = route->method().name;
  if (name == "Analyze") return Serve<v1::AnalyzeRequest, v1::AnalyzeResponse>(*route, body);
  if (name == "Stretch") return Serve<v1::StretchRequest, v1::StretchResponse>(*route, body);
  return Serve<v1::ReconstructRequest, v1::ReconstructResponse>(*route, body);
} catch (const Error& error) {
  return ErrorReply(400, {StatusCode::kInvalidArgument, error.what()});
} catch (const StatusError& error) {
  return ErrorReply(HttpStatusOf(error.code), {error.code, error.what()});
}

}  // namespace

int ServeHttp(std::string_view bytes) {
  Settings settings = {.web_origins = {"http://a"}, .limits = kSmallLimits};
  settings.limits.message_bytes = 1 << 20;
  const HttpRequest head = TakeHead(bytes);
  HttpReply reply = Answer(head, bytes, settings);
  AddBrowserHeaders(head, settings, reply);
  for (const auto& [name, value] : reply.headers) {
    if (value.size() > 4096 ||
        !std::ranges::all_of(value, [](char c) { return c >= ' ' && c <= '~'; }))
      throw std::logic_error("a header is too long, or is no plain text: " + name);
    if (value == "application/json" && !Json::accept(reply.body))
      throw std::logic_error("a reply is no JSON");
  }
  return reply.status;
}

void FuzzHttp(std::string_view bytes) { ServeHttp(bytes); }

}  // namespace pghi::test
