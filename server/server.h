#pragma once

#include <memory>

#include "server/settings.h"

namespace pghi {

// The running service: gRPC with health and reflection, and where the settings ask for them, the
// HTTP door and the port of the metrics.
class Server {
 public:
  // Starts serving, or throws: pghi::Error for a bad setting.
  explicit Server(const Settings& settings);
  ~Server();

  // The setting `listen`, with the port that was taken.
  const std::string& address() const;

  // Reads the tokens and the certificates again.
  void Reload();

  // Reports NOT_SERVING, drains, and gives accepted calls the grace period.
  void Stop();

 private:
  void Halt();

  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace pghi
