// What every call goes through: the token, admission, the idle limit, the translation of errors
// into status codes, the log and the metrics.

#pragma once

#include <grpcpp/server_context.h>

#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>

#include "core/base/cost.h"
#include "pghi/pghi.h"
#include "server/load/admission.h"
#include "server/load/watchdog.h"
#include "server/observe/metrics.h"
#include "server/security/tokens.h"
#include "server/settings.h"

namespace pghi {

class Gate {
 public:
  enum class Kind { kFree, kUnary, kStream };

  // One call's view of the gate. Its methods throw to end the call.
  class Call {
   public:
    // Runs a blocking read or write under the idle limit. Returns whether it succeeded.
    bool Transfer(const std::function<bool()>& step);

    // Waits for admission and runs `work`. `message_bytes` is the size of the request held.
    void Work(const Cost& cost, size_t message_bytes,
              const std::function<void(const Control&)>& work);

    void CountAudio(int64_t samples, int64_t sample_rate);

   private:
    friend class Gate;
    Call(Gate& gate, Kind kind, grpc::ServerContext& context)
        : gate_(gate), kind_(kind), context_(context) {}

    Gate& gate_;
    Kind kind_;
    grpc::ServerContext& context_;
    std::optional<Admission::Ticket> ticket_;
    CallRecord record_;
    bool idled_ = false;
  };

  explicit Gate(const Settings& settings);

  grpc::Status Serve(std::string_view method, Kind kind, grpc::ServerContext& context,
                     const std::function<void(Call&)>& handle);

  // Refuses new calls, and waits for the others. Returns whether all ended in time.
  bool Close(std::chrono::duration<double> grace);

  const Settings& settings() const { return settings_; }
  Metrics& metrics() { return metrics_; }

 private:
  grpc::Status Run(Call& call, const std::function<void(Call&)>& handle);
  grpc::Status IdleStatus() const;

  const Settings& settings_;
  Tokens tokens_;
  Admission admission_;
  Metrics metrics_;
  Watchdog watchdog_;
  std::mutex mutex_;
  std::condition_variable quiet_;
  int active_ = 0;
  bool closed_ = false;
};

}  // namespace pghi
