#include "server/observe/http_endpoint.h"

#include <microhttpd.h>

namespace pghi {
namespace {

constexpr unsigned kIdleSeconds = 5;

MHD_Result Respond(void* endpoint, MHD_Connection* connection, const char* path,
                   const char* /*method*/, const char* /*version*/, const char* /*upload*/,
                   size_t* /*upload_size*/, void** /*state*/) {
  auto [status, body] = static_cast<const HttpEndpoint*>(endpoint)->Answer(path);
  const std::unique_ptr<MHD_Response, decltype(&MHD_destroy_response)> response(
      MHD_create_response_from_buffer(body.size(), body.data(), MHD_RESPMEM_MUST_COPY),
      MHD_destroy_response);
  if (!response) return MHD_NO;
  MHD_add_response_header(response.get(), "Content-Type", "text/plain; version=0.0.4");
  MHD_add_response_header(response.get(), "Connection", "close");
  return MHD_queue_response(connection, status, response.get());
}

}  // namespace

HttpEndpoint::HttpEndpoint(const std::string& address, Metrics& metrics,
                           const std::atomic<bool>& ready)
    : metrics_(metrics),
      ready_(ready),
      daemon_(OwnHttpDaemon(MHD_start_daemon(
          MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_NO_LISTEN_SOCKET, 0, nullptr, nullptr, Respond,
          this, MHD_OPTION_CONNECTION_TIMEOUT, kIdleSeconds, MHD_OPTION_END))) {
  ListeningSockets listening = Listen(address, "--http-listen");
  address_ = listening.address;
  const auto take = [this](int socket, int /*listening*/) {
    HandOver(daemon_, socket);
    return std::string();
  };
  listener_.emplace(std::move(listening.sockets), kMostConnections, take,
                    [](const std::string& /*name*/) { return Listener::kNeverUsed; });
}

std::pair<int, std::string> HttpEndpoint::Answer(std::string_view path) const {
  if (path == "/metrics") return {200, metrics_.Render()};
  if (path == "/readyz" && !ready_) return {503, "not serving\n"};
  if (path == "/readyz" || path == "/healthz") return {200, "ok\n"};
  return {404, "try /metrics, /healthz or /readyz\n"};
}

}  // namespace pghi
