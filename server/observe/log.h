// The server's log: one line an event on standard error, as text or JSON. Text from callers is
// escaped in both, so it can never start a line or a field of its own. Logging never waits for the
// reader: lines that it does not take in time are dropped, and counted.

#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

namespace pghi {

// What the log and the metrics learn of a finished call.
struct CallRecord {
  std::string_view method;
  std::string_view door;
  std::string request_id;
  std::string peer;
  std::string trace_id;  // These two are from the caller's traceparent, if it has sent one.
  std::string parent_id;
  std::string code = "OK";
  std::string error;
  double seconds = 0;
  double queue_seconds = 0;
  double audio_seconds = 0;  // Zero if the sample rate is not known.
};

enum class Level { kDebug, kInfo, kWarn, kError };
using LogField = std::pair<std::string_view, std::variant<std::string_view, double>>;

void SetUpLog(const std::string& format, const std::string& level);
// Makes the messages of gRPC and Protobuf events of this log. It is called once.
void CaptureLibraryLogs();

// Empty text fields are left out.
void Log(Level level, std::string_view event, std::initializer_list<LogField> fields = {});
void LogCall(const CallRecord& call);

int64_t DroppedLogLines();
// Gives the reader a moment to take the last lines, before the process ends.
void FlushLog();

}  // namespace pghi
