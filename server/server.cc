#include "server/server.h"

#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include "core/simd/targets.h"
#include "server/gate.h"
#include "server/observe/http_endpoint.h"
#include "server/observe/log.h"
#include "server/security/tls.h"
#include "server/service.h"

namespace pghi {
namespace {

// An open health Watch uses up all of the time that Shutdown is given, so it is kept short.
constexpr auto kFlushTime = std::chrono::milliseconds(500);

void Configure(const Settings& settings, grpc::ServerBuilder& builder) {
  builder.SetMaxReceiveMessageSize(static_cast<int>(settings.max_message_bytes));
  grpc::ResourceQuota quota;
  builder.SetResourceQuota(quota.Resize(settings.transport_bytes()));
  // Without this, a second server would silently share the port.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // A fixed window bounds what a call can send before it is read; probing would let it grow.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_FRAME_SIZE, 1 << 20);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 10'000);
  // Clients look their server up again when a connection ends, and so find new replicas. Calls
  // that are under way finish on the old connection.
  builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_AGE_MS, 300'000);
  // A small compressed message could unpack to any size, and floats hardly compress.
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, false);
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, false);
  // Keeps the threads of finished calls, instead of starting one for each call.
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 4 + settings.workers);
}

std::string WithPort(const std::string& address, int port) {
  if (address.starts_with("unix:")) return address;
  return fmt::format("{}:{}", address.substr(0, address.rfind(':')), port);
}

}  // namespace

struct Server::Parts {
  Settings settings;
  TransportSecurity security{settings};
  Gate gate{settings};
  std::unique_ptr<grpc::Service> service = MakeService(gate);
  std::atomic<bool> ready = false;
  std::optional<HttpEndpoint> http = std::nullopt;
  std::unique_ptr<grpc::Server> server = nullptr;
  int port = 0;
};

Server::Server(const Settings& settings) : parts_(new Parts{settings}) {
  gpr_set_log_function([](gpr_log_func_args* args) {
    Log(args->severity == GPR_LOG_SEVERITY_ERROR ? Level::kWarn : Level::kDebug, "grpc",
        {{"message", args->message}});
  });
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  Parts& parts = *parts_;
  grpc::ServerBuilder builder;
  Configure(settings, builder);
  builder.AddListeningPort(settings.listen, parts.security.MakeCredentials(), &parts.port);
  builder.RegisterService(parts.service.get());
  if (!settings.http_listen.empty())
    parts.http.emplace(settings.http_listen, parts.gate.metrics(), parts.ready);
  parts.server = builder.BuildAndStart();
  if (!parts.server || parts.port == 0) {
    throw std::runtime_error(fmt::format(
        "cannot listen on {}: the port is taken or the address is not this machine's; choose "
        "another with --listen",
        settings.listen));
  }
  parts.server->GetHealthCheckService()->SetServingStatus("pghi.v1.PhaseReconstruction", true);
  parts.ready = true;
  Log(Level::kInfo, "listening",
      {{"address", WithPort(settings.listen, parts.port)},
       {"http_address", parts.http ? WithPort(settings.http_listen, parts.http->port()) : ""},
       {"version", PGHI_VERSION},
       {"simd", SimdTarget()},
       {"workers", static_cast<double>(settings.workers)},
       {"memory_mib", static_cast<double>(settings.memory_bytes >> 20)},
       {"tls", settings.tls_cert.empty()        ? "off"
               : settings.tls_client_ca.empty() ? "on"
                                                : "mutual"},
       {"tokens", settings.token_file.empty() ? "off" : "on"}});
}

Server::~Server() = default;

int Server::port() const { return parts_->port; }

void Server::Stop() {
  Parts& parts = *parts_;
  Log(Level::kInfo, "stopping");
  parts.ready = false;
  parts.server->GetHealthCheckService()->Shutdown();
  std::this_thread::sleep_for(std::chrono::duration<double>(parts.settings.drain_seconds));
  if (!parts.gate.Close(std::chrono::duration<double>(parts.settings.grace_seconds))) {
    Log(Level::kWarn, "grace_period_over", {{"action", "cancelling the calls that remain"}});
  }
  parts.server->Shutdown(std::chrono::system_clock::now() + kFlushTime);
  Log(Level::kInfo, "stopped");
}

}  // namespace pghi
