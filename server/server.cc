#include "server/server.h"

#include <grpc/grpc.h>
#include <grpc/health/v1/health.pb.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <grpcpp/server_posix.h>

#include "core/simd/targets.h"
#include "server/calls/gate.h"
#include "server/load/resources.h"
#include "server/observe/http_endpoint.h"
#include "server/observe/log.h"
#include "server/rpc/dispatcher.h"
#include "server/security/tls.h"
#include "server/web/web_door.h"

namespace pghi {
namespace {

// An open health Watch uses up all of the time that Shutdown is given, so it is kept short.
constexpr auto kFlushTime = std::chrono::milliseconds(500);

// Besides connections: the standard three, listening sockets, certificates, and gRPC's pollers.
constexpr int kOtherFiles = 64;
// Only reflection runs on gRPC's own threads, one for each of its callers.
constexpr int kMostReflectionThreads = 32;
constexpr int kWorkersPerNetworkThread = 8;

// For each door. It lowers the setting to what the limit on open files allows.
int MostConnections(const Settings& settings) {
  constexpr int kKept = kOtherFiles + HttpEndpoint::kMostConnections;
  const int doors = settings.doors();
  const int wanted = doors * settings.max_connections + kKept;
  const int64_t files = AllowOpenFiles(wanted);
  if (files >= wanted) return settings.max_connections;
  const int most = static_cast<int>(std::max<int64_t>(1, (files - kKept) / doors));
  Log(Level::kWarn, "fewer_connections",
      {{"max_connections", static_cast<double>(most)},
       {"reason", fmt::format("the limit on open files is {}; raise it to {}", files, wanted)}});
  return most;
}

void Configure(const Settings& settings, grpc::ServerBuilder& builder) {
  builder.SetMaxReceiveMessageSize(static_cast<int>(settings.limits.message_bytes));
  // A full quota resets streams at random, so it is only the last resort behind the intake.
  grpc::ResourceQuota quota;
  builder.SetResourceQuota(
      quota.Resize(settings.memory_bytes).SetMaxThreads(kMostReflectionThreads));
  // One connection, such as a proxy's, may carry all that the server takes, and some more to be
  // refused in words. Beyond that, a client holds its calls back without a word.
  builder.AddChannelArgument(
      GRPC_ARG_MAX_CONCURRENT_STREAMS,
      2 * (settings.unread_calls() + settings.max_queue + settings.workers) + settings.max_streams);
  builder.AddChannelArgument(GRPC_ARG_SERVER_HANDSHAKE_TIMEOUT_MS, 10'000);
  // An idle connection keeps a buffer as large as its reads have been.
  builder.AddChannelArgument(GRPC_ARG_TCP_MAX_READ_CHUNK_SIZE, 256 << 10);
  // A fixed window bounds what a call can send before it is read; probing would let it grow.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_FRAME_SIZE, 1 << 20);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  // Clients ping every second during a call, to notice a frozen server. One may come just after it.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 100);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  // Clients look their server up again when a connection ends, and so find new replicas. Calls
  // that are under way finish on the old connection.
  builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_AGE_MS, 300'000);
  // A call refuses compressed messages itself. If gRPC did, the log would see a cancellation.
  builder.AddChannelArgument(GRPC_ARG_ENABLE_PER_MESSAGE_DECOMPRESSION, 0);
}

}  // namespace

struct Server::Parts {
  Settings settings;
  TransportSecurity security{settings};
  Gate gate{settings, security};
  std::atomic<bool> ready = false;
  std::optional<HttpEndpoint> http = std::nullopt;
  std::optional<WebDoor> web = std::nullopt;
  std::optional<Dispatcher> dispatcher = std::nullopt;
  std::unique_ptr<grpc::Server> server = nullptr;
  std::optional<Listener> listener = std::nullopt;
  std::string address = {};
};

Server::Server(const Settings& settings) : parts_(new Parts{settings}) {
  // This is never undone. After a write that had to wait, gRPC takes ten seconds to shut down.
  grpc_init();
  grpc::EnableDefaultHealthCheckService(true);
  // gRPC's health service has no descriptors for reflection to show, so ours are linked in.
  google::protobuf::LinkMessageReflection<grpc::health::v1::HealthCheckRequest>();
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  Parts& parts = *parts_;
  const int connections = MostConnections(settings);
  ListeningSockets listening = Listen(settings.listen, "--listen");
  parts.address = listening.address;
  if (!settings.http_listen.empty())
    parts.http.emplace(settings.http_listen, parts.gate.metrics(), parts.ready);
  if (!settings.web_listen.empty()) {
    parts.web.emplace(parts.gate, parts.security, connections);
  } else if (!settings.web_origins.empty()) {
    Log(Level::kWarn, "no_effect",
        {{"flag", "--web-origin"}, {"reason", "HTTP is off without --web-listen"}});
  }
  grpc::ServerBuilder builder;
  Configure(settings, builder);
  const std::shared_ptr acceptor = builder.experimental().AddExternalConnectionAcceptor(
      grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD,
      parts.security.MakeCredentials());
  parts.dispatcher.emplace(builder, parts.gate);
  parts.server = builder.BuildAndStart();
  if (!parts.server) throw std::runtime_error("gRPC did not start; see the lines above");
  parts.dispatcher->Start(static_cast<int>(CeilDiv(settings.workers, kWorkersPerNetworkThread)));
  parts.listener.emplace(
      std::move(listening.sockets), connections,
      [acceptor, &parts](int socket, int listener) {
        const int port = RemotePort(socket);
        // The peers of a Unix socket all look alike to the acceptor. This way Debian's gRPC calls
        // each by its descriptor, but offers no TLS.
        if (port == 0 && parts.settings.tls_cert.empty()) {
          grpc::AddInsecureChannelFromFd(parts.server.get(), socket);
          return fmt::format("fd:{}", socket);
        }
        grpc::experimental::ExternalConnectionAcceptor::NewConnectionParameters connection;
        connection.listener_fd = listener;
        connection.fd = socket;
        acceptor->HandleNewConnection(&connection);
        return std::to_string(port);
      },
      [&parts](const std::string& name) {
        // A current gRPC does not, and then any of them may be the busy one.
        const BusyPeers& busy = parts.gate.resources().busy_peers;
        const bool used = busy.Contains(name) || (name.starts_with("fd:") && busy.Contains("0"));
        return used ? Listener::kInUse : Listener::kNeverUsed;
      });
  parts.server->GetHealthCheckService()->SetServingStatus("pghi.v1.PhaseReconstruction", true);
  parts.ready = true;
  Log(Level::kInfo, "listening",
      {{"address", listening.address},
       {"http_address", parts.http ? parts.http->address() : ""},
       {"web_address", parts.web ? parts.web->address() : ""},
       {"version", PGHI_VERSION},
       {"simd", SimdTarget()},
       {"workers", static_cast<double>(settings.workers)},
       {"memory_mib", static_cast<double>(settings.memory_bytes >> 20)},
       {"tls", settings.tls_cert.empty()        ? "off"
               : settings.tls_client_ca.empty() ? "on"
                                                : "mutual"},
       {"tokens", settings.token_file.empty() ? "off" : "on"}});
}

Server::~Server() { Halt(); }

void Server::Halt() {
  parts_->listener.reset();
  parts_->gate.Close({});
  parts_->server->Shutdown(std::chrono::system_clock::now() + kFlushTime);
  parts_->web.reset();
  // The calls have been cancelled, and their threads need the dispatcher to the last.
  while (!parts_->gate.Close(kFlushTime)) {
  }
  parts_->dispatcher->Stop();
}

const std::string& Server::address() const { return parts_->address; }

void Server::Reload() {
  Log(Level::kInfo, "reloading");
  parts_->security.Reload();
  parts_->gate.tokens().Reload();
}

void Server::Stop() {
  Parts& parts = *parts_;
  Log(Level::kInfo, "stopping");
  parts.ready = false;
  parts.server->GetHealthCheckService()->Shutdown();
  std::this_thread::sleep_for(std::chrono::duration<double>(parts.settings.drain_seconds));
  if (!parts.gate.Close(std::chrono::duration<double>(parts.settings.grace_seconds))) {
    Log(Level::kWarn, "grace_period_over", {{"action", "cancelling the calls that remain"}});
  }
  Halt();
  Log(Level::kInfo, "stopped");
}

}  // namespace pghi
