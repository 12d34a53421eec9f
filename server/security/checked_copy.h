#pragma once

#include <cstdint>
#include <functional>
#include <mutex>
#include <string>

namespace pghi {

struct CheckedPem {
  std::string text;    // Encoded afresh, so it holds nothing that was not checked.
  std::string doubt;   // Why clients would refuse it now, such as an expiry; else empty.
  int64_t expiry = 0;  // Of a chain: when its first certificate to expire does, since 1970.
};

// These throw pghi::Error, which starts with the flag, for files that cannot be used at all.

// The private key and then the certificate chain.
CheckedPem ReadIdentity(const std::string& certificate_path, const std::string& key_path);

CheckedPem ReadAuthorities(const std::string& path);

// The last good content of certificate files, as a file in memory.
//
// gRPC aborts on an empty certificate or key, and fails every handshake with a broken one. So it
// watches this copy and never the operator's files, which pass through any state during a renewal.
class CheckedCopy {
 public:
  // Throws what `read` throws now. `what` names the files in the log.
  CheckedCopy(std::string what, std::function<CheckedPem()> read);
  ~CheckedCopy();
  CheckedCopy(const CheckedCopy&) = delete;
  CheckedCopy& operator=(const CheckedCopy&) = delete;

  // It stays the same for as long as this object lives.
  std::string path() const;

  // From any thread.
  CheckedPem content() const;

  // Reads the files again and takes them if they are good. A problem is logged once.
  void Refresh();

 private:
  void Publish(const CheckedPem& pem);
  void Report(std::string_view event, const std::string& problem);

  std::string what_;
  std::function<CheckedPem()> read_;
  mutable std::mutex mutex_;
  CheckedPem content_;
  std::string problem_;  // The one that was logged last, while it lasts.
  int descriptor_ = -1;
  time_t generation_ = 0;
};

}  // namespace pghi
