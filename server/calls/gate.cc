#include "server/calls/gate.h"

#include "proto/request_id.h"
#include "proto/traceparent.h"
#include "server/observe/log.h"

namespace pghi {
namespace {

// The caller's id, if it has one that is fit to send back in a header.
std::string GivenId(const Exchange& exchange) {
  const std::string_view given = exchange.Header("x-request-id").substr(0, kLongestRequestId);
  const bool fit = std::ranges::all_of(given, [](char c) { return c >= ' ' && c <= '~'; });
  return std::string(fit ? given : "");
}

Status Translate(const Error& error, Call& call) {
  if (error.code() != ErrorCode::kCancelled && !call.CallerHasLeft()) {
    return {error.code() == ErrorCode::kTooLarge ? StatusCode::kOutOfRange
                                                 : StatusCode::kInvalidArgument,
            error.what()};
  }
  return {call.exchange().late() ? StatusCode::kDeadlineExceeded : StatusCode::kCancelled,
          error.code() == ErrorCode::kCancelled
              ? error.what()
              : "the call was cancelled, or a message passed the size limit"};
}

Metrics::Labels LabelsOfCalls() {
  Metrics::Labels labels = {.doors = {"grpc", "http"}};
  for (const Method& method : AllMethods()) labels.methods.emplace_back(method.name);
  for (const StatusCode code :
       {StatusCode::kOk, StatusCode::kCancelled, StatusCode::kInvalidArgument,
        StatusCode::kDeadlineExceeded, StatusCode::kPermissionDenied,
        StatusCode::kResourceExhausted, StatusCode::kOutOfRange, StatusCode::kUnimplemented,
        StatusCode::kInternal, StatusCode::kUnavailable, StatusCode::kUnauthenticated})
    labels.codes.push_back(absl::StatusCodeToString(code));
  return labels;
}

}  // namespace

Status StatusOf(Call& call, FunctionRef<void()> step) try {
  step();
  return {};
} catch (const Error& error) {
  return Translate(error, call);
} catch (const Overloaded& error) {
  call.reservation().KeepTurn();
  return {StatusCode::kResourceExhausted, error.what(), error.retry_after};
} catch (const StatusError& error) {
  return {error.code, error.what()};
} catch (const std::bad_alloc&) {
  return {StatusCode::kResourceExhausted, "the server ran out of memory; lower its --memory"};
} catch (const std::exception& error) {
  return {StatusCode::kInternal, error.what()};
}

Gate::Gate(const Settings& settings, const TransportSecurity& security)
    : tokens_(settings.token_file),
      resources_(settings),
      metrics_(resources_, LabelsOfCalls(), [&security] { return security.expiry(); }) {}

std::shared_ptr<Call> Gate::Begin(std::string_view door, const Method& method,
                                  std::shared_ptr<Exchange> exchange) {
  const std::string id = GivenId(*exchange);
  std::string caller = id.empty() ? exchange->caller() : id;
  CallRecord record = {method.name, door, id.empty() ? NewRequestId() : id, exchange->peer()};
  if (const auto trace = ParseTraceparent(exchange->Header("traceparent"))) {
    record.trace_id = trace->trace_id;
    record.parent_id = trace->parent_id;
  }
  auto call = std::make_shared<Call>(resources_, method.kind, std::move(exchange),
                                     std::move(record), std::move(caller));
  const std::lock_guard lock(mutex_);
  ++active_;
  return call;
}

Status Gate::Admit(Call& call, FunctionRef<void()> check) {
  return StatusOf(call, [&] {
    if (const std::lock_guard lock(mutex_); closed_)
      throw StatusError(StatusCode::kUnavailable, "the server is stopping; try another");
    if (!tokens_.Allow(call.exchange().Header("authorization"))) {
      throw StatusError(
          StatusCode::kUnauthenticated,
          "the bearer token is missing or wrong; send the header 'authorization: Bearer TOKEN'");
    }
    check();
    call.reservation().Arrive();
  });
}

void Gate::End(std::shared_ptr<Call> call, const Status& status) {
  call->Leave();
  call->record.code = absl::StatusCodeToString(status.code);
  call->record.error = status.message;
  metrics_.Count(call->record);
  LogCall(call->record);
  call->exchange().Finish(status);
  call.reset();  // Once no call is active, the server that it refers to may go.
  const std::lock_guard lock(mutex_);
  if (--active_ == 0) quiet_.notify_all();
}

bool Gate::Close(std::chrono::duration<double> grace) {
  std::unique_lock lock(mutex_);
  closed_ = true;
  return quiet_.wait_for(lock, grace, [&] { return active_ == 0; });
}

}  // namespace pghi
