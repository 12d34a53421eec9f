#include "client/library/connection.h"

#include <absl/status/status.h>
#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/numbers.h>

#include <cmath>
#include <filesystem>
#include <random>

#include "core/base/fail.h"
#include "core/base/limits.h"
#include "formats/token_file.h"
#include "proto/request_id.h"
#include "proto/traceparent.h"
#include "proto/trailers.h"

namespace pghi {
namespace {

using grpc::StatusCode;
using Clock = Replicas::Clock;

// After this many lost attempts, the network may be slow rather than the server frozen.
constexpr int kQuickAttempts = 2;
constexpr double kSecondsOfSilentWaiting = 3;
// The server's clock may run out a moment before ours.
constexpr double kSecondsOfSkew = 0.1;

std::optional<std::string> Trailer(const grpc::ClientContext& context, const char* name) {
  const auto found = context.GetServerTrailingMetadata().find(name);
  if (found == context.GetServerTrailingMetadata().end()) return std::nullopt;
  return std::string(found->second.data(), found->second.size());
}

// The status that the server has sent, if a proxy's reset has taken its place.
grpc::Status AsSent(const grpc::Status& status, const grpc::ClientContext& context) {
  int code = 0;
  if (status.error_code() != StatusCode::CANCELLED ||
      !absl::SimpleAtoi(Trailer(context, kStatusTrailer).value_or(""), &code) || code <= 0 ||
      code > StatusCode::UNAUTHENTICATED)
    return status;
  return {static_cast<StatusCode>(code), Trailer(context, kMessageTrailer).value_or("")};
}

bool Oversized(const grpc::Status& status) {
  return status.error_code() == StatusCode::RESOURCE_EXHAUSTED &&
         status.error_message().find("larger than max") != std::string::npos;
}

// Whether the call broke without an answer. A proxy reports a replica that died in mid-call with
// one of the middle three codes, and gRPC its own full buffers with the last.
bool Lost(const grpc::Status& status, const grpc::ClientContext& context) {
  const StatusCode code = status.error_code();
  return !Trailer(context, "x-request-id") && !Trailer(context, kPushbackTrailer) &&
         (code == StatusCode::UNAVAILABLE || code == StatusCode::CANCELLED ||
          code == StatusCode::INTERNAL || code == StatusCode::UNKNOWN ||
          (code == StatusCode::RESOURCE_EXHAUSTED && !Oversized(status)));
}

// gRPC's wording changes between versions, so its text is replaced only where it is known.
std::string WhyLost(const std::string& text, bool begun) {
  if (begun) {
    return "the server went away or stopped answering in mid-stream, and live input cannot be sent "
           "again; start the stream anew";
  }
  const std::string lower = absl::AsciiStrToLower(text);
  const auto has = [&](std::initializer_list<const char*> parts) {
    return std::ranges::any_of(parts,
                               [&](const char* part) { return absl::StrContains(lower, part); });
  };
  if (has({"dns resolution", "errors resolving"})) return "the name cannot be looked up; check it";
  const bool gone = !has({"handshake", "ssl", "certificate"}) &&
                    (text.empty() || has({"socket closed", "connection reset", "broken pipe",
                                          "keepalive", "ping timeout", "rst_stream", "goaway"}));
  return (has({"connection refused"}) ? "the connection was refused"
          : gone                      ? "the server went away or does not answer"
                                      : text) +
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

void CheckTraceparent(std::string_view text) {
  CheckHeader("traceparent", text);
  if (!ParseTraceparent(text)) {
    Fail("traceparent",
         "it is not of the form 00-TRACE-SPAN-FLAGS; give 32, 16 and 2 hexadecimal digits in "
         "lower case");
  }
}

}  // namespace

Connection::Connection(const ClientOptions& options) : options_(options), replicas_(options) {
  CheckRange("timeout_seconds", options.timeout_seconds, 0.0, 1e8);
  CheckRange("attempts", options.attempts, 1, 1000);
  CheckRange("jobs", options.jobs, 0, kMostJobs);
  CheckHeader("token", options.token);
  CheckHeader("request_id", options.request_id);
  if (!options.token.empty()) options_.token_file.clear();
  token_ = options_.token_file.empty() ? options.token : ReadTokenFile(options.token_file).front();
}

std::string Connection::token() {
  const std::lock_guard lock(token_mutex_);
  return token_;
}

bool Connection::RenewToken(const std::string& refused) try {
  // A pipe cannot be read again.
  if (std::error_code ignored; !std::filesystem::is_regular_file(options_.token_file, ignored))
    return false;
  const std::string fresh = ReadTokenFile(options_.token_file).front();
  const std::lock_guard lock(token_mutex_);
  return (token_ = fresh) != refused;
} catch (const Error&) {
  return false;  // It may be half written. The server's refusal says what matters.
}

void Connection::Repeat(const Attempt& attempt, int attempts, const bool* begun) {
  const auto deadline =
      options_.timeout_seconds > 0 ? After(options_.timeout_seconds) : Clock::time_point::max();
  std::vector<Clock::time_point> resume(replicas_.size());
  // By this id a busy server knows the call again, and keeps its turn.
  const std::string id = options_.request_id.empty() ? NewRequestId() : options_.request_id;
  const std::string trace = options_.traceparent ? options_.traceparent() : "";
  if (!trace.empty()) CheckTraceparent(trace);
  auto silent_until = After(kSecondsOfSilentWaiting);
  for (int failures = 0, refusals = 0;;) {
    grpc::ClientContext context;
    context.set_deadline(deadline);
    const std::string sent = token();
    if (!sent.empty()) context.AddMetadata("authorization", "Bearer " + sent);
    context.AddMetadata("x-request-id", id);
    if (!trace.empty()) context.AddMetadata("traceparent", trace);
    const size_t index = replicas_.Take(resume, deadline);
    grpc::Status status;
    try {
      status = attempt(replicas_.channel(index, begun != nullptr || failures >= kQuickAttempts),
                       context);
    } catch (...) {
      replicas_.Release(index, true);
      throw;
    }
    status = AsSent(status, context);
    const bool lost = Lost(status, context);
    const StatusCode code = status.error_code();
    const bool gone = lost || code == StatusCode::UNAVAILABLE;
    const bool late = code == StatusCode::DEADLINE_EXCEEDED && After(kSecondsOfSkew) >= deadline;
    replicas_.Release(index, !gone && !late);
    if (status.ok()) return;
    if (code == StatusCode::UNAUTHENTICATED && RenewToken(sent)) continue;
    // Before our own deadline, it is the server that has given up waiting for this process.
    const bool failed = gone || (code == StatusCode::DEADLINE_EXCEEDED && !late);
    // A busy server uses up no attempts.
    const std::optional<std::string> pushback = Trailer(context, kPushbackTrailer);
    if (pushback) {
      const double seconds = std::strtod(pushback->c_str(), nullptr) / 1000;
      resume[index] = AfterPause(seconds > 0 ? std::min(seconds, 10.0) : 0, ++refusals);
    } else if (failed) {
      resume[index] = AfterPause(0, ++failures);
    }
    const bool committed = begun != nullptr && *begun;
    if ((!pushback && !failed) || committed || std::max(1, failures) >= attempts ||
        std::ranges::min(resume) >= deadline)
      Throw(status, lost, committed, late);
    if (pushback && options_.on_busy && std::ranges::min(resume) >= silent_until) {
      silent_until = Clock::time_point::max();
      const std::string& reason = status.error_message();
      options_.on_busy(
          fmt::format("waiting for {}: {}", options_.server, reason.substr(0, reason.rfind(';'))));
    }
  }
}

void Connection::Throw(const grpc::Status& status, bool lost, bool begun, bool late) const {
  const StatusCode code = lost ? StatusCode::UNAVAILABLE : status.error_code();
  const std::string& text = status.error_message();
  if (code == StatusCode::INVALID_ARGUMENT) throw Error(ErrorCode::kInvalidArgument, text);
  if (code == StatusCode::OUT_OF_RANGE) throw Error(ErrorCode::kTooLarge, text);
  if (Oversized(status)) {
    throw Error(ErrorCode::kTooLarge,
                fmt::format("request: {}; send it in pieces through ReconstructStream", text));
  }
  const std::string why =
      lost ? WhyLost(text, begun)
      : late
          ? fmt::format("there was no result within {:g} s; raise timeout_seconds, or ask for less",
                        options_.timeout_seconds)
          : text;
  const std::string name = absl::StatusCodeToString(static_cast<absl::StatusCode>(code));
  throw RpcError(code, fmt::format("{} from {}: {}", name, options_.server, why));
}

}  // namespace pghi
