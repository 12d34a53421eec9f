#include "server/observe/http_endpoint.h"

#include <civetweb.h>
#include <fmt/core.h>

#include <array>
#include <stdexcept>

namespace pghi {

HttpEndpoint::HttpEndpoint(const std::string& address, Metrics& metrics,
                           const std::atomic<bool>& ready)
    : metrics_(metrics), ready_(ready), context_(nullptr, mg_stop) {
  mg_init_library(0);
  mg_callbacks callbacks{};
  callbacks.begin_request = Answer;
  std::array<const char*, 7> options = {"listening_ports",    address.c_str(), "num_threads", "4",
                                        "request_timeout_ms", "2000",          nullptr};
  context_.reset(mg_start(&callbacks, this, options.data()));
  if (!context_) {
    throw std::runtime_error(fmt::format(
        "cannot listen on {}: the port is taken or the address is not this machine's; choose "
        "another with --http-listen",
        address));
  }
}

int HttpEndpoint::port() const {
  mg_server_port port{};
  mg_get_server_ports(context_.get(), 1, &port);
  return port.port;
}

int HttpEndpoint::Answer(mg_connection* connection) {
  const mg_request_info& request = *mg_get_request_info(connection);
  const auto& self = *static_cast<const HttpEndpoint*>(request.user_data);
  const std::string_view path = request.local_uri != nullptr ? request.local_uri : "";
  int status = 200;
  std::string body = "ok\n";
  if (path == "/metrics") {
    body = self.metrics_.Render();
  } else if (path == "/readyz" && !self.ready_) {
    status = 503;
    body = "not serving\n";
  } else if (path != "/readyz" && path != "/healthz") {
    status = 404;
    body = "try /metrics, /healthz or /readyz\n";
  }
  const std::string reply = fmt::format(
      "HTTP/1.1 {} {}\r\nContent-Type: text/plain; version=0.0.4\r\nContent-Length: {}\r\n"
      "Connection: close\r\n\r\n{}",
      status, mg_get_response_code_text(connection, status), body.size(),
      std::string_view(request.request_method) == "HEAD" ? "" : body);
  mg_write(connection, reply.data(), reply.size());
  return status;
}

}  // namespace pghi
