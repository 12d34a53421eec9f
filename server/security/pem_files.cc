// Reads the certificate files, and judges them as a TLS handshake would.

#include "server/security/checked_copy.h"

#include <fcntl.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <ctime>
#include <memory>
#include <vector>

#include "core/base/fail.h"

namespace pghi {
namespace {

template <typename T, auto Free>
using Owned = std::unique_ptr<T, std::integral_constant<decltype(Free), Free>>;
using Bio = Owned<BIO, BIO_free_all>;
using Certificate = Owned<X509, X509_free>;

// Debian's whole list of authorities is a twentieth of this.
constexpr size_t kLargestFile = 4 << 20;

int NoPassword(char* /*buffer*/, int /*size*/, int /*writing*/, void* /*data*/) { return -1; }

// It does not block, whatever kind of file stands at the path.
std::string ReadFile(std::string_view flag, const std::string& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  std::string text;
  ssize_t count = descriptor < 0 ? -1 : 1;
  for (char block[4096]; count > 0 && text.size() <= kLargestFile;) {
    count = read(descriptor, block, sizeof(block));
    if (count > 0) text.append(block, count);
  }
  const int error = errno;
  if (descriptor >= 0) close(descriptor);
  if (count < 0)
    Fail(flag, "{} cannot be read: {}; check the file and its permissions", path,
         std::strerror(error));
  if (text.empty() || text.size() > kLargestFile)
    Fail(flag, "{} is {}; give a PEM file", path, text.empty() ? "empty" : "far too large");
  return text;
}

Bio Reader(const std::string& text) {
  return Bio(BIO_new_mem_buf(text.data(), static_cast<int>(text.size())));
}

// OpenSSL takes the first few letters of a "-----BEGIN" line for a comment.
bool EndsWithinAMarker(std::string_view text) {
  const std::string_view line = text.substr(text.rfind('\n') + 1);
  return line.starts_with('-') && !line.starts_with("-----END");
}

std::vector<Certificate> ReadCertificates(std::string_view flag, const std::string& path) {
  const std::string text = ReadFile(flag, path);
  const Bio reader = Reader(text);
  std::vector<Certificate> certificates;
  ERR_clear_error();
  while (X509* const next = PEM_read_bio_X509_AUX(reader.get(), nullptr, NoPassword, nullptr))
    certificates.emplace_back(next);
  const bool whole = ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE &&
                     !EndsWithinAMarker(text) && text.find('\0') == std::string::npos;
  if (!whole) Fail(flag, "{} is cut off or damaged; write it again as PEM", path);
  if (certificates.empty()) Fail(flag, "{} holds no PEM certificate; check the file", path);
  return certificates;
}

bool InDate(const Certificate& certificate) {
  return X509_cmp_current_time(X509_get0_notBefore(certificate.get())) < 0 &&
         X509_cmp_current_time(X509_get0_notAfter(certificate.get())) > 0;
}

int64_t FirstExpiry(const std::vector<Certificate>& chain) {
  int64_t first = INT64_MAX;
  for (const Certificate& certificate : chain) {
    std::tm time{};
    ASN1_TIME_to_tm(X509_get0_notAfter(certificate.get()), &time);
    first = std::min<int64_t>(first, timegm(&time));
  }
  return first;
}

// `key` may be null.
std::string Encode(const EVP_PKEY* key, const std::vector<Certificate>& certificates) {
  const Bio out(BIO_new(BIO_s_mem()));
  bool written = key == nullptr || PEM_write_bio_PrivateKey(out.get(), key, nullptr, nullptr, 0,
                                                            nullptr, nullptr) == 1;
  for (const Certificate& certificate : certificates)
    written = written && PEM_write_bio_X509(out.get(), certificate.get()) == 1;
  if (!written) throw std::bad_alloc();
  char* text = nullptr;
  const long size = BIO_get_mem_data(out.get(), &text);
  return {text, static_cast<size_t>(size)};
}

}  // namespace

CheckedPem ReadIdentity(const std::string& certificate_path, const std::string& key_path) {
  const std::vector<Certificate> chain = ReadCertificates("--tls-cert", certificate_path);
  const std::string key_text = ReadFile("--tls-key", key_path);
  const Owned<EVP_PKEY, EVP_PKEY_free> key(
      PEM_read_bio_PrivateKey(Reader(key_text).get(), nullptr, NoPassword, nullptr));
  if (!key) Fail("--tls-key", "{} holds no whole key; give it as PEM without a password", key_path);
  if (X509_check_private_key(chain.front().get(), key.get()) != 1)
    Fail("--tls-key", "{} is not the certificate's key; give that one", key_path);

  // This applies the system's rules, such as the least size of a key, as gRPC will.
  const Owned<SSL_CTX, SSL_CTX_free> context(SSL_CTX_new(TLS_server_method()));
  ERR_clear_error();
  bool usable = SSL_CTX_use_certificate(context.get(), chain.front().get()) == 1 &&
                SSL_CTX_use_PrivateKey(context.get(), key.get()) == 1;
  for (size_t i = 1; usable && i < chain.size(); ++i)
    usable = SSL_CTX_add1_chain_cert(context.get(), chain[i].get()) == 1;
  if (!usable) {
    const char* const reason = ERR_reason_error_string(ERR_peek_last_error());
    Fail("--tls-cert", "OpenSSL refuses {}: {}; have another issued", certificate_path,
         reason != nullptr ? reason : "it gives no reason");
  }

  CheckedPem identity = {.text = Encode(key.get(), chain), .expiry = FirstExpiry(chain)};
  if (!InDate(chain.front())) {
    identity.doubt =
        fmt::format("--tls-cert: {} has expired or is not valid yet; renew it, or check the clock",
                    certificate_path);
  } else if ((X509_get_extended_key_usage(chain.front().get()) & XKU_SSL_SERVER) == 0) {
    identity.doubt = fmt::format(
        "--tls-cert: {} is not for servers; have one issued with serverAuth", certificate_path);
  }
  return identity;
}

CheckedPem ReadAuthorities(const std::string& path) {
  const std::vector<Certificate> authorities = ReadCertificates("--tls-client-ca", path);
  CheckedPem checked = {Encode(nullptr, authorities)};
  if (std::ranges::none_of(authorities, InDate)) {
    checked.doubt = fmt::format(
        "--tls-client-ca: all of {} has expired or is not valid yet; renew it, or check the clock",
        path);
  }
  return checked;
}

}  // namespace pghi
