#pragma once

#include <atomic>
#include <memory>
#include <string>

#include "server/observe/metrics.h"

struct mg_context;
struct mg_connection;

namespace pghi {

// Plain HTTP for probes and Prometheus: /healthz, /readyz and /metrics.
class HttpEndpoint {
 public:
  // Throws if it cannot listen.
  HttpEndpoint(const std::string& address, Metrics& metrics, const std::atomic<bool>& ready);

  int port() const;

 private:
  static int Answer(mg_connection* connection);

  Metrics& metrics_;
  const std::atomic<bool>& ready_;
  std::unique_ptr<mg_context, void (*)(mg_context*)> context_;
};

}  // namespace pghi
