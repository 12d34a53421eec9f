#include "server/security/tokens.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>
#include <strings.h>

#include "formats/token_file.h"
#include "server/observe/log.h"

namespace pghi {
namespace {

std::array<unsigned char, SHA256_DIGEST_LENGTH> Digest(std::string_view token) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data());
  return digest;
}

}  // namespace

Tokens::Tokens(std::string path) : path_(std::move(path)) {
  if (!path_.empty()) Read();
}

void Tokens::Read() {
  const std::vector<std::string> tokens = ReadTokenFile(path_);
  const std::lock_guard lock(mutex_);
  digests_.resize(tokens.size());
  std::ranges::transform(tokens, digests_.begin(), Digest);
}

void Tokens::Reload() try {
  if (path_.empty()) return;
  Read();
  Log(Level::kInfo, "tokens_reloaded");
} catch (const Error& error) {
  Log(Level::kWarn, "tokens_not_reloaded", {{"error", error.what()}});
}

bool Tokens::Allow(std::string_view header) const {
  if (path_.empty()) return true;
  constexpr std::string_view kScheme = "bearer ";
  if (header.size() < kScheme.size() ||
      strncasecmp(header.data(), kScheme.data(), kScheme.size()) != 0) {
    return false;
  }
  const auto offered = Digest(header.substr(kScheme.size()));
  const std::lock_guard lock(mutex_);
  bool allowed = false;
  for (const auto& digest : digests_) {
    allowed |= CRYPTO_memcmp(digest.data(), offered.data(), digest.size()) == 0;
  }
  return allowed;
}

}  // namespace pghi
