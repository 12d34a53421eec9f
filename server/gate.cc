#include "server/gate.h"

#include <grpc/grpc.h>

#include <random>

#include "core/base/context.h"
#include "proto/status_names.h"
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

// The caller's id if it is fit to send back in a header, else a new one.
std::string RequestId(const grpc::ServerContext& context) {
  const std::string_view given = Header(context, "x-request-id").substr(0, kLongestRequestId);
  if (!given.empty() && std::ranges::all_of(given, [](char c) { return c >= ' ' && c <= '~'; })) {
    return std::string(given);
  }
  thread_local std::random_device random;
  return fmt::format("{:08x}{:08x}", random(), random());
}

Status Translate(const Error& error, const grpc::ServerContext& context) {
  if (error.code() == ErrorCode::kInvalidArgument)
    return {StatusCode::INVALID_ARGUMENT, error.what()};
  if (error.code() == ErrorCode::kTooLarge) return {StatusCode::OUT_OF_RANGE, error.what()};
  // The caller's clock runs out a moment before ours.
  const bool late =
      std::chrono::system_clock::now() + std::chrono::milliseconds(10) >= context.deadline();
  return {late ? StatusCode::DEADLINE_EXCEEDED : StatusCode::CANCELLED, error.what()};
}

}  // namespace

Gate::Gate(const Settings& settings)
    : settings_(settings),
      tokens_(settings.token_file),
      admission_({settings.workers, settings.max_queue, settings.max_streams, settings.call_bytes(),
                  settings.max_work_seconds}),
      metrics_(admission_, settings.call_bytes()),
      watchdog_(std::chrono::duration<double>(settings.idle_seconds)) {}

Status Gate::Serve(std::string_view method, Kind kind, grpc::ServerContext& context,
                   const std::function<void(Call&)>& handle) {
  Stopwatch watch;
  Call call(*this, kind, context);
  CallRecord& record = call.record_;
  record = {method, RequestId(context), context.peer()};
  context.AddTrailingMetadata("x-request-id", record.request_id);
  std::unique_lock lock(mutex_);
  const bool closed = closed_;
  ++active_;
  lock.unlock();
  Status status = closed ? Status(StatusCode::UNAVAILABLE, "the server is stopping; try another")
                         : Run(call, handle);
  call.ticket_.reset();
  record.code = StatusName(status.error_code());
  record.error = status.error_message();
  record.seconds = watch.Lap();
  metrics_.Count(record);
  LogCall(record);
  lock.lock();
  if (--active_ == 0) quiet_.notify_all();
  return status;
}

Status Gate::Run(Call& call, const std::function<void(Call&)>& handle) {
  if (!tokens_.Allow(Header(call.context_, "authorization"))) {
    return {StatusCode::UNAUTHENTICATED,
            "the bearer token is missing or wrong; send the header 'authorization: Bearer TOKEN'"};
  }
  try {
    if (call.kind_ != Kind::kFree) call.ticket_.emplace(admission_, call.kind_ == Kind::kStream);
    handle(call);
    return Status::OK;
  } catch (const Error& error) {
    return call.idled_ ? IdleStatus() : Translate(error, call.context_);
  } catch (const Overloaded& error) {
    call.context_.AddTrailingMetadata("grpc-retry-pushback-ms",
                                      std::to_string(error.retry_after.count()));
    return {StatusCode::RESOURCE_EXHAUSTED, error.what()};
  } catch (const std::bad_alloc&) {
    return {StatusCode::RESOURCE_EXHAUSTED, "the server ran out of memory; lower its --memory"};
  } catch (const std::exception& error) {
    return {StatusCode::INTERNAL, error.what()};
  }
}

Status Gate::IdleStatus() const {
  return {StatusCode::DEADLINE_EXCEEDED,
          fmt::format("the call was idle for {:g} s; keep sending and reading, or raise the "
                      "server's --idle-seconds",
                      settings_.idle_seconds)};
}

bool Gate::Close(std::chrono::duration<double> grace) {
  std::unique_lock lock(mutex_);
  closed_ = true;
  return quiet_.wait_for(lock, grace, [&] { return active_ == 0; });
}

bool Gate::Call::Transfer(const std::function<bool()>& step) {
  const bool done = gate_.watchdog_.Guard(step, [&] {
    idled_ = true;
    // Unlike TryCancel, this tells the caller why.
    grpc_call_cancel_with_status(context_.c_call(), GRPC_STATUS_DEADLINE_EXCEEDED,
                                 gate_.IdleStatus().error_message().c_str(), nullptr);
  });
  if (idled_ || (!done && context_.IsCancelled())) {
    throw Error(ErrorCode::kCancelled,
                "the call was cancelled, or a message passed the size limit");
  }
  return done;
}

void Gate::Call::Work(const Cost& cost, size_t message_bytes,
                      const std::function<void(const Control&)>& work) {
  Control control = {.cancelled = [&context = context_] { return context.IsCancelled(); }};
  // The reply exists as a result, as a message and as bytes on the wire. A call has freed its
  // working memory by the time of those copies, and a stream has not.
  const Cost copies = {2 * cost.result_bytes};
  const double bytes = (kind_ == Kind::kStream ? cost + copies : Then(cost, copies)).bytes +
                       cost.result_bytes + static_cast<double>(message_bytes);
  Stopwatch watch;
  control.threads =
      std::min(gate_.settings_.threads, ticket_->Begin(bytes, cost.seconds(), control.cancelled));
  record_.queue_seconds += watch.Lap();
  work(control);
  ticket_->End();
}

void Gate::Call::CountAudio(int64_t samples, int64_t sample_rate) {
  if (sample_rate > 0) {
    record_.audio_seconds += static_cast<double>(samples) / static_cast<double>(sample_rate);
  }
}

}  // namespace pghi
