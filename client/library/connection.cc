#include "client/library/connection.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <fstream>
#include <random>
#include <sstream>
#include <thread>

#include "core/base/fail.h"
#include "proto/status_names.h"

namespace pghi {
namespace {

using grpc::StatusCode;
using Clock = std::chrono::system_clock;

std::string ReadPem(const std::string& path) {
  if (path.empty()) return "";
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  if (text.str().find("-----BEGIN") == std::string::npos) {
    Fail(path, "it cannot be read as PEM; check the path and the format");
  }
  return text.str();
}

std::shared_ptr<grpc::ChannelCredentials> Credentials(const ClientOptions& o) {
  if (o.cert_file.empty() != o.key_file.empty())
    Fail("tls", "give both the certificate and its key");
  if (!o.tls && o.ca_file.empty() && o.cert_file.empty() && o.tls_server_name.empty()) {
    return grpc::InsecureChannelCredentials();
  }
  return grpc::SslCredentials({ReadPem(o.ca_file), ReadPem(o.key_file), ReadPem(o.cert_file)});
}

grpc::ChannelArguments Arguments(const ClientOptions& options) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  arguments.SetLoadBalancingPolicyName("round_robin");
  // http_proxy would divert even loopback.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // gRPC's own retries buffer each request, and give up once a reply has begun.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 2000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  if (!options.tls_server_name.empty()) arguments.SetSslTargetNameOverride(options.tls_server_name);
  return arguments;
}

std::optional<std::string> Trailer(const grpc::ClientContext& context, const char* name) {
  const auto found = context.GetServerTrailingMetadata().find(name);
  if (found == context.GetServerTrailingMetadata().end()) return std::nullopt;
  return std::string(found->second.data(), found->second.size());
}

bool Oversized(const grpc::Status& status) {
  return status.error_code() == StatusCode::RESOURCE_EXHAUSTED &&
         status.error_message().find("larger than max") != std::string::npos;
}

// Seconds to wait before the next attempt, if another may help.
std::optional<double> Pause(const grpc::Status& status, const grpc::ClientContext& context,
                            int failures) {
  thread_local std::minstd_rand random(std::random_device{}());
  const double jitter = std::uniform_real_distribution(1.0, 1.5)(random);
  if (const auto pushback = Trailer(context, "grpc-retry-pushback-ms")) {
    return std::clamp(std::strtod(pushback->c_str(), nullptr) / 1000, 0.0, 10.0) * failures *
           jitter;
  }
  // A proxy reports a replica that died in mid-call with one of the first three, and gRPC its own
  // full buffers with the last.
  const StatusCode code = status.error_code();
  const bool broken = !Trailer(context, "x-request-id") &&
                      (code == StatusCode::CANCELLED || code == StatusCode::INTERNAL ||
                       code == StatusCode::UNKNOWN ||
                       (code == StatusCode::RESOURCE_EXHAUSTED && !Oversized(status)));
  if (code != StatusCode::UNAVAILABLE && !broken) return std::nullopt;
  return std::min(1.0, 0.01 * (1 << std::min(failures, 8))) * jitter;
}

void CheckHeader(std::string_view field, std::string_view text) {
  if (!std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; })) {
    Fail(field, "a header can hold only printable ASCII; take the other characters out");
  }
}

}  // namespace

Client::Connection::Connection(const ClientOptions& options)
    : options_(options), next_channel_(std::random_device{}()) {
  CheckRange("timeout_seconds", options.timeout_seconds, 0.0, 1e8);
  CheckRange("attempts", options.attempts, 1, 1000);
  CheckHeader("token", options.token);
  CheckHeader("request_id", options.request_id);
  std::istringstream servers(options.server);
  for (std::string server; std::getline(servers >> std::ws, server, ',');) {
    if (server.find(':') == std::string::npos)
      Fail("server", "'{}' has no port; use HOST:PORT", server);
    channels_.push_back(
        grpc::CreateCustomChannel(server, Credentials(options), Arguments(options)));
  }
  if (channels_.empty()) Fail("server", "it is empty; use HOST:PORT");
}

void Client::Connection::Call(const Attempt& attempt, const bool& committed) {
  const auto after = [](double seconds) {
    return Clock::now() +
           std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
  };
  const auto deadline =
      options_.timeout_seconds > 0 ? after(options_.timeout_seconds) : Clock::time_point::max();
  const size_t first = next_channel_++;
  for (int failures = 1;; ++failures) {
    grpc::ClientContext context;
    context.set_deadline(deadline);
    if (!options_.token.empty()) context.AddMetadata("authorization", "Bearer " + options_.token);
    if (!options_.request_id.empty()) context.AddMetadata("x-request-id", options_.request_id);
    const grpc::Status status = attempt(channels_[(first + failures) % channels_.size()], context);
    if (status.ok()) return;
    const std::optional<double> pause = Pause(status, context, failures);
    if (!pause || committed || failures >= options_.attempts || after(*pause) >= deadline) {
      Throw(status, Trailer(context, "x-request-id").has_value());
    }
    // A channel reconnects promptly only while someone waits on it.
    const auto resume = after(*pause);
    channels_[(first + failures + 1) % channels_.size()]->WaitForConnected(resume);
    std::this_thread::sleep_until(resume);
  }
}

void Client::Connection::Throw(const grpc::Status& status, bool from_pghi) const {
  const StatusCode code = status.error_code();
  const std::string& text = status.error_message();
  if (code == StatusCode::INVALID_ARGUMENT) throw Error(ErrorCode::kInvalidArgument, text);
  if (code == StatusCode::OUT_OF_RANGE) throw Error(ErrorCode::kTooLarge, text);
  if (Oversized(status)) {
    throw Error(ErrorCode::kTooLarge,
                fmt::format("request: {}; send it in pieces through ReconstructStream", text));
  }
  const bool unreachable = code == StatusCode::UNAVAILABLE && !from_pghi;
  throw RpcError(
      code,
      fmt::format("{} from {}: {}{}", StatusName(code), options_.server, text,
                  unreachable
                      ? "; check that pghi-server runs there, and that both sides agree on TLS"
                      : ""));
}

}  // namespace pghi
