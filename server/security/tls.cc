#include "server/security/tls.h"

#include <grpcpp/security/server_credentials.h>
#include <grpcpp/security/tls_certificate_provider.h>
#include <grpcpp/security/tls_credentials_options.h>

#include <condition_variable>

#include "server/observe/log.h"

namespace pghi {

TransportSecurity::TransportSecurity(const Settings& settings) {
  if (settings.tls_cert.empty()) {
    if (settings.tls_reload_seconds != Settings().tls_reload_seconds) {
      Log(Level::kWarn, "no_effect",
          {{"flag", "--tls-reload-seconds"}, {"reason", "TLS is off without --tls-cert"}});
    }
    return;
  }
  identity_.emplace("certificate and key",
                    [certificate = settings.tls_cert, key = settings.tls_key] {
                      return ReadIdentity(certificate, key);
                    });
  if (const std::string& path = settings.tls_client_ca; !path.empty())
    authorities_.emplace("client authorities", [path] { return ReadAuthorities(path); });
  const std::chrono::seconds period(settings.tls_reload_seconds);
  reloader_ = std::jthread([this, period](const std::stop_token& stop) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any sleeper;
    while (!sleeper.wait_for(lock, stop, period, [&] { return stop.stop_requested(); })) Reload();
  });
}

void TransportSecurity::Reload() {
  const std::lock_guard lock(reloading_);
  if (identity_) identity_->Refresh();
  if (authorities_) authorities_->Refresh();
}

std::shared_ptr<grpc::ServerCredentials> TransportSecurity::MakeCredentials() const {
  if (!identity_) return grpc::InsecureServerCredentials();
  constexpr int kSecondsBetweenLooks = 1;  // At the copies; it is the least that gRPC offers.
  // Current gRPC deprecates three of these calls, and Debian's has none of their successors.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
  grpc::experimental::TlsServerCredentialsOptions options(
      std::make_shared<grpc::experimental::FileWatcherCertificateProvider>(
          identity_->path(), identity_->path(), authorities_ ? authorities_->path() : "",
          kSecondsBetweenLooks));
  options.watch_identity_key_cert_pairs();
  if (authorities_) {
    options.watch_root_certs();
    options.set_cert_request_type(GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  }
#pragma GCC diagnostic pop
  return grpc::experimental::TlsServerCredentials(options);
}

}  // namespace pghi
