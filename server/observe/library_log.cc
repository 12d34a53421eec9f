// Brings what gRPC and Protobuf have to say into our log. They would write it to standard error
// themselves, on the thread of a call.

#include <google/protobuf/stubs/common.h>

#include "server/observe/log.h"

#if GOOGLE_PROTOBUF_VERSION < 4022000
#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>

void pghi::CaptureLibraryLogs() {
  gpr_set_log_function([](gpr_log_func_args* args) {
    Log(args->severity == GPR_LOG_SEVERITY_ERROR ? Level::kWarn : Level::kDebug, "grpc",
        {{"message", args->message}});
  });
  google::protobuf::SetLogHandler([](google::protobuf::LogLevel /*level*/, const char* /*file*/,
                                     int /*line*/, const std::string& message) {
    Log(Level::kWarn, "protobuf", {{"message", message}});
  });
}
#else  // Current versions of both log through Abseil.
#include <absl/log/globals.h>
#include <absl/log/initialize.h>
#include <absl/log/log_sink_registry.h>

void pghi::CaptureLibraryLogs() {
  class Sink final : public absl::LogSink {
    void Send(const absl::LogEntry& entry) override {
      const bool protobuf = entry.source_filename().find("protobuf") != std::string_view::npos;
      Log(entry.log_severity() >= absl::LogSeverity::kError ? Level::kWarn : Level::kDebug,
          protobuf ? "protobuf" : "grpc", {{"message", entry.text_message()}});
    }
  };
  absl::InitializeLog();
  absl::SetStderrThreshold(absl::LogSeverityAtLeast::kFatal);
  absl::AddLogSink(new Sink);
}
#endif
