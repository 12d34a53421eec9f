#pragma once

#include <string>
#include <string_view>

namespace pghi {

// What the log and the metrics learn of a finished call.
struct CallRecord {
  std::string_view method;
  std::string request_id;
  std::string peer;
  std::string code = "OK";
  std::string error;
  double seconds = 0;
  double queue_seconds = 0;
  double audio_seconds = 0;  // Zero if the sample rate is not known.
};

}  // namespace pghi
