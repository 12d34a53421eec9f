#pragma once

#include <array>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

namespace pghi {

// The bearer tokens that calls may bring. Only their digests are kept, and comparing takes the same
// time whichever of them matches, and however nearly.
class Tokens {
 public:
  // With an empty path, every call is allowed. Throws if the file holds no token.
  explicit Tokens(std::string path);

  // Reads the file again. If it is unusable, the tokens stay as they were, and the log says why.
  void Reload();

  // Takes the value of the `authorization` header.
  bool Allow(std::string_view header) const;

 private:
  void Read();

  std::string path_;
  mutable std::mutex mutex_;
  std::vector<std::array<unsigned char, 32>> digests_;
};

}  // namespace pghi
