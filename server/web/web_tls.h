// Gives each new HTTP connection the certificates that are in use. libmicrohttpd itself would keep
// those of its start for ever.

#pragma once

#include <memory>
#include <string>

#include "server/security/tls.h"

struct gnutls_certificate_credentials_st;
struct gnutls_session_int;

namespace pghi {

// One thread may use it at a time.
class WebTls {
 public:
  using Credentials = std::shared_ptr<gnutls_certificate_credentials_st>;

  // Throws if GnuTLS cannot use the present files.
  explicit WebTls(const TransportSecurity& security);

  // Before the handshake. What it returns must be kept for as long as the connection lasts.
  Credentials Secure(gnutls_session_int* session);

 private:
  void Refresh();

  const TransportSecurity& security_;
  std::string identity_;  // These two were tried last.
  std::string authorities_;
  Credentials credentials_;
};

}  // namespace pghi
