#pragma once

#include <grpcpp/client_context.h>

#include <functional>
#include <mutex>

#include "client/library/replicas.h"

namespace pghi {

// The policy for repeating calls. client/python/pghi/_connection.py follows the same.
class Connection {
 public:
  using Attempt =
      std::function<grpc::Status(const std::shared_ptr<grpc::Channel>&, grpc::ClientContext&)>;

  explicit Connection(const ClientOptions& options);

  // Repeats `attempt` until it succeeds, or throws.
  void Call(const Attempt& attempt) { Repeat(attempt, options_.attempts, nullptr); }
  void CallOnce(const Attempt& attempt) { Repeat(attempt, 1, nullptr); }
  // For input that cannot be read again: it stops repeating once `begun` is true.
  void CallLive(const Attempt& attempt, const bool& begun) {
    Repeat(attempt, options_.attempts, &begun);
  }

 private:
  void Repeat(const Attempt& attempt, int attempts, const bool* begun);
  [[noreturn]] void Throw(const grpc::Status& status, bool lost, bool begun, bool late) const;
  std::string token();
  // After `refused` was refused: whether the token file now has another.
  bool RenewToken(const std::string& refused);

  ClientOptions options_;
  std::mutex token_mutex_;
  std::string token_;
  Replicas replicas_;
};

}  // namespace pghi
