#include "server/security/tokens.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>
#include <strings.h>

#include "proto/token_file.h"

namespace pghi {
namespace {

std::array<unsigned char, SHA256_DIGEST_LENGTH> Digest(std::string_view token) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data());
  return digest;
}

}  // namespace

Tokens::Tokens(const std::string& path) {
  if (path.empty()) return;
  for (const std::string& token : ReadTokenFile(path)) digests_.push_back(Digest(token));
}

bool Tokens::Allow(std::string_view header) const {
  if (digests_.empty()) return true;
  constexpr std::string_view kScheme = "bearer ";
  if (header.size() < kScheme.size() ||
      strncasecmp(header.data(), kScheme.data(), kScheme.size()) != 0) {
    return false;
  }
  const auto offered = Digest(header.substr(kScheme.size()));
  bool allowed = false;
  for (const auto& digest : digests_) {
    allowed |= CRYPTO_memcmp(digest.data(), offered.data(), digest.size()) == 0;
  }
  return allowed;
}

}  // namespace pghi
