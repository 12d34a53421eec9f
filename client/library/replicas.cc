#include "client/library/replicas.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <algorithm>
#include <fstream>
#include <random>
#include <sstream>
#include <tuple>

#include "client/library/older_servers.h"
#include "core/base/fail.h"

namespace pghi {
namespace {

using std::chrono::milliseconds;

constexpr auto kDoubtTime = milliseconds(5000);
// At first, calls wait this long for more addresses to connect, rather than crowd on one.
constexpr auto kTimeToConnectAll = milliseconds(250);
constexpr auto kPoll = milliseconds(5);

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

std::shared_ptr<grpc::Channel> MakeChannel(
    const std::string& address, const ClientOptions& options,
    const std::shared_ptr<grpc::ChannelCredentials>& credentials, bool patient) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  arguments.SetLoadBalancingPolicyName("round_robin");
  // http_proxy would divert even loopback.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // gRPC's own retries buffer each request, and give up once a reply has begun.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 2000);
  // By default a name is looked up only every 30 s, even if none of its addresses answers.
  arguments.SetInt(GRPC_ARG_DNS_MIN_TIME_BETWEEN_RESOLUTIONS_MS, 1000);
  // By default pings stop after two, unless the call sends something.
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, patient ? kMillisecondsBetweenPatientPings : 1000);
  // The second is the name in later versions of gRPC.
  for (const char* name : {GRPC_ARG_KEEPALIVE_TIMEOUT_MS, "grpc.http2.ping_timeout_ms"})
    arguments.SetInt(name, patient ? 15'000 : 3000);
  // This is the time to connect. All attempts on a frozen server should take under a minute.
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, patient ? 5000 : 3000);
  if (!options.tls_server_name.empty()) arguments.SetSslTargetNameOverride(options.tls_server_name);
  return grpc::CreateCustomChannel(address, credentials, arguments);
}

}  // namespace

Replicas::Replicas(const ClientOptions& options) {
  std::shared_ptr<grpc::ChannelCredentials> credentials;
  std::istringstream list(options.server);
  for (std::string address; std::getline(list >> std::ws, address, ',');) {
    if (address.find(':') == std::string::npos)
      Fail("server", "'{}' has no port; use HOST:PORT", address);
    if (!credentials) credentials = Credentials(options);
    replicas_.push_back({MakeChannel(address, options, credentials, false),
                         MakeChannel(address, options, credentials, true)});
  }
  if (replicas_.empty()) Fail("server", "it is empty; use HOST:PORT");
  // Or every run of a command would start with the same one.
  std::ranges::shuffle(replicas_, std::random_device());
}

std::optional<size_t> Replicas::Choose(const std::vector<Clock::time_point>& resume, bool must) {
  const auto now = Clock::now();
  if (size() == 1) return must || now >= resume[0] ? std::optional(0) : std::nullopt;
  if (!first_use_) first_use_ = now;
  std::vector<std::tuple<bool, bool, bool, int, Clock::time_point>> drawbacks;
  bool any_good = false;
  bool connecting = false;
  for (const Replica& replica : replicas_) {
    const grpc_connectivity_state state = replica.quick->GetState(/*try_to_connect=*/true);
    const bool ready = state == GRPC_CHANNEL_READY;
    const bool trusted = now >= replica.doubted_until;
    any_good |= ready && trusted;
    connecting |= trusted && (state == GRPC_CHANNEL_IDLE || state == GRPC_CHANNEL_CONNECTING);
    drawbacks.emplace_back(!ready || !trusted, now < resume[drawbacks.size()], !ready,
                           replica.under_way, replica.taken);
  }
  const size_t best = std::ranges::min_element(drawbacks) - drawbacks.begin();
  const bool crowds = replicas_[best].under_way > 0 && now < *first_use_ + kTimeToConnectAll;
  const bool waits = any_good ? now < resume[best] || (connecting && crowds)
                              : now < std::ranges::max(resume) || connecting;
  return must || !waits ? std::optional(best) : std::nullopt;
}

size_t Replicas::Take(const std::vector<Clock::time_point>& resume, Clock::time_point deadline) {
  for (size_t turn = 0;; ++turn) {
    std::unique_lock lock(mutex_);
    if (const std::optional<size_t> index = Choose(resume, Clock::now() >= deadline)) {
      ++replicas_[*index].under_way;
      replicas_[*index].taken = Clock::now();
      return *index;
    }
    lock.unlock();
    // Channels connect promptly only while someone waits on one.
    grpc::Channel& channel = *replicas_[turn % size()].quick;
    channel.WaitForStateChange(channel.GetState(true), Clock::now() + kPoll);
  }
}

void Replicas::Release(size_t index, bool answered) {
  const std::lock_guard lock(mutex_);
  --replicas_[index].under_way;
  if (!answered) replicas_[index].doubted_until = Clock::now() + kDoubtTime;
}

}  // namespace pghi
