#pragma once

#include <atomic>
#include <optional>
#include <string>

#include "server/net/http_daemon.h"
#include "server/net/listener.h"
#include "server/observe/metrics.h"

namespace pghi {

// Plain HTTP for probes and Prometheus: /healthz, /readyz and /metrics. One thread serves all
// connections and waits for none of them.
class HttpEndpoint {
 public:
  static constexpr int kMostConnections = 64;

  // Throws if it cannot listen.
  HttpEndpoint(const std::string& address, Metrics& metrics, const std::atomic<bool>& ready);

  const std::string& address() const { return address_; }

  // The status and the body of the answer.
  std::pair<int, std::string> Answer(std::string_view path) const;

 private:
  Metrics& metrics_;
  const std::atomic<bool>& ready_;
  std::string address_;
  HttpDaemon daemon_;
  std::optional<Listener> listener_;
};

}  // namespace pghi
