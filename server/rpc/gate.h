// What every call goes through: the token, the first judging of load, a thread of its own, the
// translation of errors into status codes, the log and the metrics.

#pragma once

#include <condition_variable>
#include <mutex>

#include "server/observe/metrics.h"
#include "server/rpc/call.h"
#include "server/security/tokens.h"

namespace pghi {

class Gate {
 public:
  struct Method {
    std::string_view name;
    Reservation::Kind kind;
    void (*handle)(Call&);
  };

  explicit Gate(const Settings& settings);

  // Refuses a new call, or starts it on a thread. It does not wait.
  void Serve(const Method& method, std::shared_ptr<Exchange> exchange);

  // Refuses new calls, and waits for the others. Returns whether all ended in time.
  bool Close(std::chrono::duration<double> grace);

  Resources& resources() { return resources_; }
  Metrics& metrics() { return metrics_; }
  Tokens& tokens() { return tokens_; }

 private:
  void End(std::shared_ptr<Call> call, const grpc::Status& status);

  Tokens tokens_;
  Resources resources_;
  Metrics metrics_;
  std::mutex mutex_;
  std::condition_variable quiet_;
  int active_ = 0;
  bool closed_ = false;
};

}  // namespace pghi
