#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <atomic>
#include <functional>

#include "pghi/client.h"

namespace pghi {

// The channels to the servers, and the policy for repeating calls.
class Client::Connection {
 public:
  using Attempt =
      std::function<grpc::Status(const std::shared_ptr<grpc::Channel>&, grpc::ClientContext&)>;

  explicit Connection(const ClientOptions& options);

  // Repeats `attempt` until it succeeds, or throws. It stops repeating once `committed` is true.
  void Call(const Attempt& attempt, const bool& committed = false);

  bool may_stream() const { return options_.may_stream; }

 private:
  [[noreturn]] void Throw(const grpc::Status& status, bool from_pghi) const;

  ClientOptions options_;
  std::vector<std::shared_ptr<grpc::Channel>> channels_;
  std::atomic<size_t> next_channel_;
};

}  // namespace pghi
