// Reads the certificate files, and judges them as a TLS handshake would.

#pragma once

#include <string>

namespace pghi {

struct CheckedPem {
  std::string text;   // Encoded afresh, so it holds nothing that was not checked.
  std::string doubt;  // Why clients would refuse it now, such as an expiry; else empty.
};

// These throw pghi::Error, which starts with the flag, for files that cannot be used at all.

// The private key and then the certificate chain.
CheckedPem ReadIdentity(const std::string& certificate_path, const std::string& key_path);

CheckedPem ReadAuthorities(const std::string& path);

}  // namespace pghi
