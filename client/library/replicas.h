// The addresses that a client was given, and which of them gets the next attempt.
// client/python/pghi/_replicas.py follows the same rule.
//
// An attempt goes to the address with the fewest attempts under way, among those that are known to
// answer. An address that loses an attempt is passed over for a while. If a name has several
// addresses, gRPC takes turns among those that answer its pings.

#pragma once

#include <grpcpp/channel.h>

#include <chrono>
#include <mutex>
#include <vector>

#include "pghi/client.h"

namespace pghi {

class Replicas {
 public:
  using Clock = std::chrono::system_clock;  // gRPC takes no other.

  explicit Replicas(const ClientOptions& options);

  size_t size() const { return replicas_.size(); }

  // Waits until one may be tried, at the longest until the deadline, and returns it. None is tried
  // before its entry of `resume`. Each attempt must be ended by Release.
  size_t Take(const std::vector<Clock::time_point>& resume, Clock::time_point deadline);
  void Release(size_t index, bool answered);

  // The patient channel takes up to 26 seconds to give up on a server that is silent, and the other
  // four. A slow network can be that silent, too.
  const std::shared_ptr<grpc::Channel>& channel(size_t index, bool patient) const {
    return patient ? replicas_[index].patient : replicas_[index].quick;
  }

 private:
  struct Replica {
    std::shared_ptr<grpc::Channel> quick;
    std::shared_ptr<grpc::Channel> patient;
    int under_way = 0;
    Clock::time_point taken;
    Clock::time_point doubted_until;
  };

  std::optional<size_t> Choose(const std::vector<Clock::time_point>& resume, bool must);

  std::mutex mutex_;
  std::vector<Replica> replicas_;
  std::optional<Clock::time_point> first_use_;
};

}  // namespace pghi
