#include "server/rpc/gate.h"

#include <absl/status/status.h>

#include <thread>

#include "proto/request_id.h"
#include "server/observe/log.h"

namespace pghi {
namespace {

using grpc::Status;
using grpc::StatusCode;

constexpr size_t kLongestRequestId = 128;

std::string_view Header(const grpc::ServerContext& context, const char* name) {
  const auto found = context.client_metadata().find(name);
  if (found == context.client_metadata().end()) return {};
  return {found->second.data(), found->second.size()};
}

// The caller's id, if it has one that is fit to send back in a header.
std::string GivenId(const grpc::ServerContext& context) {
  const std::string_view given = Header(context, "x-request-id").substr(0, kLongestRequestId);
  const bool fit = std::ranges::all_of(given, [](char c) { return c >= ' ' && c <= '~'; });
  return std::string(fit ? given : "");
}

Status Translate(const Error& error, Call& call) {
  if (error.code() != ErrorCode::kCancelled && !call.CallerHasLeft()) {
    return {error.code() == ErrorCode::kTooLarge ? StatusCode::OUT_OF_RANGE
                                                 : StatusCode::INVALID_ARGUMENT,
            error.what()};
  }
  // The caller's clock runs out a moment before ours.
  const bool late = std::chrono::system_clock::now() + std::chrono::milliseconds(10) >=
                    call.exchange().context().deadline();
  return {late ? StatusCode::DEADLINE_EXCEEDED : StatusCode::CANCELLED,
          error.code() == ErrorCode::kCancelled
              ? error.what()
              : "the call was cancelled, or a message passed the size limit"};
}

Status StatusOf(Call& call, FunctionRef<void()> step) try {
  step();
  return Status::OK;
} catch (const Error& error) {
  return Translate(error, call);
} catch (const Overloaded& error) {
  call.reservation().KeepTurn();
  call.exchange().context().AddTrailingMetadata("grpc-retry-pushback-ms",
                                                std::to_string(error.retry_after.count()));
  return {StatusCode::RESOURCE_EXHAUSTED, error.what()};
} catch (const StatusError& error) {
  return {error.code, error.what()};
} catch (const std::bad_alloc&) {
  return {StatusCode::RESOURCE_EXHAUSTED, "the server ran out of memory; lower its --memory"};
} catch (const std::exception& error) {
  return {StatusCode::INTERNAL, error.what()};
}

}  // namespace

Gate::Gate(const Settings& settings)
    : tokens_(settings.token_file),
      resources_(settings),
      metrics_(resources_.admission, resources_.intake, settings.call_bytes()) {}

void Gate::Serve(const Method& method, std::shared_ptr<Exchange> exchange) {
  grpc::ServerContext& context = exchange->context();
  const std::string id = GivenId(context);
  const std::string peer = context.peer();
  const auto call = std::make_shared<Call>(
      resources_, method.kind, std::move(exchange),
      CallRecord{method.name, id.empty() ? NewRequestId() : id, peer}, id.empty() ? peer : id);
  context.AddTrailingMetadata("x-request-id", call->record.request_id);
  std::unique_lock lock(mutex_);
  const bool closed = closed_;
  ++active_;
  lock.unlock();
  const Status refusal = StatusOf(*call, [&] {
    if (closed) throw StatusError(StatusCode::UNAVAILABLE, "the server is stopping; try another");
    if (!tokens_.Allow(Header(context, "authorization"))) {
      throw StatusError(
          StatusCode::UNAUTHENTICATED,
          "the bearer token is missing or wrong; send the header 'authorization: Bearer TOKEN'");
    }
    call->reservation().Arrive();
    try {
      std::thread([this, own = call, &method]() mutable {
        const Status status = StatusOf(*own, [&] { method.handle(*own); });
        End(std::move(own), status);
      }).detach();
    } catch (const std::system_error&) {
      throw resources_.admission.Busy("it can start no more threads");
    }
  });
  if (!refusal.ok()) End(call, refusal);
}

void Gate::End(std::shared_ptr<Call> call, const Status& status) {
  call->Leave();
  call->record.code = absl::StatusCodeToString(static_cast<absl::StatusCode>(status.error_code()));
  call->record.error = status.error_message();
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
