#pragma once

#include <functional>
#include <string>

#include "server/security/pem_files.h"

namespace pghi {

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

  // Reads the files again and takes them if they are good. A problem is logged once.
  void Refresh();

 private:
  void Publish(const std::string& text);
  void Report(std::string_view event, const std::string& problem);

  std::string what_;
  std::function<CheckedPem()> read_;
  std::string text_;
  std::string problem_;  // The one that was logged last, while it lasts.
  int descriptor_ = -1;
  time_t generation_ = 0;
};

}  // namespace pghi
