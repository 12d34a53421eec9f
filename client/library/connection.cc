#include "client/library/connection.h"

#include <cmath>
#include <random>

#include "client/library/spread.h"
#include "core/base/fail.h"
#include "proto/status_names.h"

namespace pghi {
namespace {

using grpc::StatusCode;
using Clock = Replicas::Clock;

// After this many lost attempts, the network may be slow rather than the server frozen.
constexpr int kQuickAttempts = 2;

std::optional<std::string> Trailer(const grpc::ClientContext& context, const char* name) {
  const auto found = context.GetServerTrailingMetadata().find(name);
  if (found == context.GetServerTrailingMetadata().end()) return std::nullopt;
  return std::string(found->second.data(), found->second.size());
}

bool Oversized(const grpc::Status& status) {
  return status.error_code() == StatusCode::RESOURCE_EXHAUSTED &&
         status.error_message().find("larger than max") != std::string::npos;
}

// Whether the call broke without an answer. A proxy reports a replica that died in mid-call with
// one of the middle three codes, and gRPC its own full buffers with the last.
bool Lost(const grpc::Status& status, const grpc::ClientContext& context) {
  const StatusCode code = status.error_code();
  return !Trailer(context, "x-request-id") &&
         (code == StatusCode::UNAVAILABLE || code == StatusCode::CANCELLED ||
          code == StatusCode::INTERNAL || code == StatusCode::UNKNOWN ||
          (code == StatusCode::RESOURCE_EXHAUSTED && !Oversized(status)));
}

// gRPC's own text is kept only where it says what is wrong with a certificate.
std::string WhyLost(const std::string& text, bool begun) {
  if (begun) {
    return "the server went away or stopped answering in mid-stream, and live input cannot be sent "
           "again; start the stream anew";
  }
  const auto has = [&](const char* part) { return text.find(part) != std::string::npos; };
  if (has("DNS")) return "the name cannot be looked up; check it";
  const bool of_tls = has("andshake") || has("SSL") || has("certificate");
  return (of_tls                      ? text
          : has("Connection refused") ? "the connection was refused"
                                      : "the server went away or does not answer") +
         "; check that pghi-server runs there, and that both sides agree on TLS";
}

Clock::time_point After(double seconds) {
  return Clock::now() +
         std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

// The pause after the count-th failure: `least` at first, and then doubling up to a second.
Clock::time_point AfterPause(double least, int count) {
  thread_local std::minstd_rand random(std::random_device{}());
  const double grown = std::min(1.0, std::ldexp(std::max(least, 0.02), std::min(count - 1, 8)));
  return After(std::max(least, grown) * std::uniform_real_distribution(1.0, 1.5)(random));
}

void CheckHeader(std::string_view field, std::string_view text) {
  if (!std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; })) {
    Fail(field, "a header can hold only printable ASCII; take the other characters out");
  }
}

}  // namespace

Client::Connection::Connection(const ClientOptions& options)
    : options_(options), replicas_(options) {
  CheckRange("timeout_seconds", options.timeout_seconds, 0.0, 1e8);
  CheckRange("attempts", options.attempts, 1, 1000);
  CheckRange("jobs", options.jobs, 0, kMostJobs);
  CheckHeader("token", options.token);
  CheckHeader("request_id", options.request_id);
}

void Client::Connection::Repeat(const Attempt& attempt, int attempts, const bool* begun) {
  const auto deadline =
      options_.timeout_seconds > 0 ? After(options_.timeout_seconds) : Clock::time_point::max();
  std::vector<Clock::time_point> resume(replicas_.size());
  for (int failures = 0, refusals = 0;;) {
    grpc::ClientContext context;
    context.set_deadline(deadline);
    if (!options_.token.empty()) context.AddMetadata("authorization", "Bearer " + options_.token);
    if (!options_.request_id.empty()) context.AddMetadata("x-request-id", options_.request_id);
    const size_t index = replicas_.Take(resume, deadline);
    grpc::Status status;
    try {
      status = attempt(replicas_.channel(index, begun != nullptr || failures >= kQuickAttempts),
                       context);
    } catch (...) {
      replicas_.Release(index, true);
      throw;
    }
    const bool lost = Lost(status, context);
    const bool failed = lost || status.error_code() == StatusCode::UNAVAILABLE;
    replicas_.Release(index, !failed && status.error_code() != StatusCode::DEADLINE_EXCEEDED);
    if (status.ok()) return;
    // A busy server uses up no attempts.
    const std::optional<std::string> pushback = Trailer(context, "grpc-retry-pushback-ms");
    if (pushback) {
      const double seconds = std::strtod(pushback->c_str(), nullptr) / 1000;
      resume[index] = AfterPause(seconds > 0 ? std::min(seconds, 10.0) : 0, ++refusals);
    } else if (failed) {
      resume[index] = AfterPause(0, ++failures);
    }
    const bool committed = begun != nullptr && *begun;
    if ((!pushback && !failed) || committed || std::max(1, failures) >= attempts ||
        std::ranges::min(resume) >= deadline)
      Throw(status, lost && !pushback, committed);
  }
}

void Client::Connection::Throw(const grpc::Status& status, bool lost, bool begun) const {
  const StatusCode code = lost ? StatusCode::UNAVAILABLE : status.error_code();
  const std::string& text = status.error_message();
  if (code == StatusCode::INVALID_ARGUMENT) throw Error(ErrorCode::kInvalidArgument, text);
  if (code == StatusCode::OUT_OF_RANGE) throw Error(ErrorCode::kTooLarge, text);
  if (Oversized(status)) {
    throw Error(ErrorCode::kTooLarge,
                fmt::format("request: {}; send it in pieces through ReconstructStream", text));
  }
  throw RpcError(code, fmt::format("{} from {}: {}", StatusName(code), options_.server,
                                   lost ? WhyLost(text, begun) : text));
}

}  // namespace pghi
