#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <thread>

#include "server/security/checked_copy.h"
#include "server/settings.h"

namespace grpc {
class ServerCredentials;
}

namespace pghi {

// Plaintext, or TLS from files that are read again as they change. It must outlive the server.
class TransportSecurity {
 public:
  // Throws if the files are unusable now. Later, the last good ones stay in use instead.
  explicit TransportSecurity(const Settings& settings);

  std::shared_ptr<grpc::ServerCredentials> MakeCredentials() const;

  // What is in use, as PEM: the key with its chain, and the authorities of clients. They are empty
  // where there is none.
  std::string identity() const { return identity_ ? identity_->content().text : ""; }
  std::string authorities() const { return authorities_ ? authorities_->content().text : ""; }
  std::optional<int64_t> expiry() const {
    return identity_ ? std::optional(identity_->content().expiry) : std::nullopt;
  }

  // Reads the files now, as it does by itself from time to time.
  void Reload();

 private:
  std::mutex reloading_;
  std::optional<CheckedCopy> identity_;
  std::optional<CheckedCopy> authorities_;
  std::jthread reloader_;
};

}  // namespace pghi
