// What every call goes through, whichever door it came by: the token, the first judging of load,
// the translation of errors into statuses, the log and the metrics.
//
//   const auto call = gate.Begin("grpc", method, exchange);
//   Status status = gate.Admit(*call);
//   if (status.ok()) status = StatusOf(*call, [&] { method.handle(*call); });
//   gate.End(call, status);

#pragma once

#include <condition_variable>
#include <mutex>

#include "server/calls/service.h"
#include "server/observe/metrics.h"
#include "server/security/tls.h"
#include "server/security/tokens.h"

namespace pghi {

inline constexpr size_t kLongestRequestId = 128;

// Runs a step of the call, and turns whatever that throws into a status.
Status StatusOf(Call& call, FunctionRef<void()> step);

class Gate {
 public:
  Gate(const Settings& settings, const TransportSecurity& security);

  // None of these three waits. Each call that has begun must be ended.
  std::shared_ptr<Call> Begin(std::string_view door, const Method& method,
                              std::shared_ptr<Exchange> exchange);
  // `check` may throw the door's own refusals, which a busy server gives too.
  Status Admit(
      Call& call, FunctionRef<void()> check = [] {});
  void End(std::shared_ptr<Call> call, const Status& status);

  // Refuses new calls, and waits for the others. Returns whether all ended in time.
  bool Close(std::chrono::duration<double> grace);

  Resources& resources() { return resources_; }
  Metrics& metrics() { return metrics_; }
  Tokens& tokens() { return tokens_; }

 private:
  Tokens tokens_;
  Resources resources_;
  Metrics metrics_;
  std::mutex mutex_;
  std::condition_variable quiet_;
  int active_ = 0;
  bool closed_ = false;
};

}  // namespace pghi
