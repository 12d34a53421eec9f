#include "server/web/web_tls.h"

#include <gnutls/gnutls.h>
#include <gnutls/x509.h>

#include "core/base/fail.h"
#include "server/observe/log.h"

namespace pghi {
namespace {

gnutls_datum_t DatumOf(std::string& text) {
  return {reinterpret_cast<unsigned char*>(text.data()), static_cast<unsigned>(text.size())};
}

void CheckGnutls(int result, std::string_view flag) {
  if (result < 0) {
    Fail(flag, "GnuTLS, which serves HTTP, refuses it: {}; have another issued",
         gnutls_strerror(result));
  }
}

}  // namespace

WebTls::WebTls(const TransportSecurity& security) : security_(security) { Refresh(); }

void WebTls::Refresh() {
  std::string identity = security_.identity();
  std::string authorities = security_.authorities();
  if (identity == identity_ && authorities == authorities_) return;
  identity_ = identity;
  authorities_ = authorities;
  gnutls_certificate_credentials_t made = nullptr;
  if (gnutls_certificate_allocate_credentials(&made) < 0) throw std::bad_alloc();
  Credentials fresh(made, gnutls_certificate_free_credentials);
  const gnutls_datum_t own = DatumOf(identity);
  CheckGnutls(gnutls_certificate_set_x509_key_mem(made, &own, &own, GNUTLS_X509_FMT_PEM),
              "--tls-cert");
  if (const gnutls_datum_t trusted = DatumOf(authorities); trusted.size > 0) {
    CheckGnutls(gnutls_certificate_set_x509_trust_mem(made, &trusted, GNUTLS_X509_FMT_PEM),
                "--tls-client-ca");
  }
  credentials_ = std::move(fresh);
}

WebTls::Credentials WebTls::Secure(gnutls_session_int* session) {
  try {
    Refresh();
  } catch (const std::exception& error) {
    Log(Level::kWarn, "tls_not_reloaded", {{"files", "those of HTTP"}, {"error", error.what()}});
  }
  if (!authorities_.empty()) {
    // Like OpenSSL at the other door, it refuses a certificate that is only for other purposes.
    static char purpose[] = GNUTLS_KP_TLS_WWW_CLIENT;
    static gnutls_typed_vdata_st for_clients = {GNUTLS_DT_KEY_PURPOSE_OID,
                                                reinterpret_cast<unsigned char*>(purpose), 0};
    gnutls_certificate_server_set_request(session, GNUTLS_CERT_REQUIRE);
    gnutls_session_set_verify_cert2(session, &for_clients, 1, 0);
  }
  // If this fails, the session has no certificate, and so no handshake succeeds.
  gnutls_credentials_set(session, GNUTLS_CRD_CERTIFICATE, credentials_.get());
  return credentials_;
}

}  // namespace pghi
