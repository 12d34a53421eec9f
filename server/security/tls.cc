#include "server/security/tls.h"

#include <grpcpp/security/server_credentials.h>
#include <grpcpp/security/tls_certificate_provider.h>
#include <grpcpp/security/tls_credentials_options.h>
#include <openssl/ssl.h>

namespace pghi {
namespace {

// gRPC would start with unusable files, and then fail every handshake.
void CheckFiles(const Settings& settings) {
  const std::unique_ptr<SSL_CTX, void (*)(SSL_CTX*)> context(SSL_CTX_new(TLS_server_method()),
                                                             SSL_CTX_free);
  SSL_CTX_set_default_passwd_cb(context.get(), [](char*, int, int, void*) { return 0; });
  if (SSL_CTX_use_certificate_chain_file(context.get(), settings.tls_cert.c_str()) != 1) {
    Fail("--tls-cert", "{} cannot be read as a PEM certificate; check the file", settings.tls_cert);
  }
  if (SSL_CTX_use_PrivateKey_file(context.get(), settings.tls_key.c_str(), SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(context.get()) != 1) {
    Fail("--tls-key", "{} is not the certificate's key; give that one, as PEM without a password",
         settings.tls_key);
  }
  if (!settings.tls_client_ca.empty() &&
      SSL_CTX_load_verify_file(context.get(), settings.tls_client_ca.c_str()) != 1) {
    Fail("--tls-client-ca", "{} holds no PEM certificate; check the file", settings.tls_client_ca);
  }
}

}  // namespace

std::shared_ptr<grpc::ServerCredentials> MakeCredentials(const Settings& settings) {
  if (settings.tls_cert.empty()) return grpc::InsecureServerCredentials();
  CheckFiles(settings);
  grpc::experimental::TlsServerCredentialsOptions options(
      std::make_shared<grpc::experimental::FileWatcherCertificateProvider>(
          settings.tls_key, settings.tls_cert, settings.tls_client_ca,
          settings.tls_reload_seconds));
  options.watch_identity_key_cert_pairs();
  if (!settings.tls_client_ca.empty()) {
    options.watch_root_certs();
    options.set_cert_request_type(GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  }
  return grpc::experimental::TlsServerCredentials(options);
}

}  // namespace pghi
