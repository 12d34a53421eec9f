#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/base/limits.h"

namespace pghi {

// docs/operations.md describes each one.
struct Settings {
  std::string listen = "127.0.0.1:50051";
  std::string http_listen;
  std::string web_listen;
  std::vector<std::string> web_origins;

  int workers = 0;
  int threads = 0;
  int64_t memory_bytes = 0;
  int max_queue = 0;

  Limits limits = {.fft_size = 1 << 16,
                   .channels = 256,
                   .iterations = 10'000,
                   .coefficients = 1 << 26,
                   .samples = 1 << 27,
                   .message_bytes = 0};
  double max_work_seconds = 300;
  int max_streams = 64;
  int max_connections = 0;
  double idle_seconds = 60;

  double drain_seconds = 0;
  double grace_seconds = 25;

  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;
  int tls_reload_seconds = 10;
  std::string token_file;

  std::string log_format = "text";
  std::string log_level = "info";

  int doors() const { return web_listen.empty() ? 1 : 2; }

  // The memory budget's parts: the process itself, messages that are arriving or being
  // planned, and admitted calls.
  static constexpr int64_t kBaseBytes = 48 << 20;
  int64_t transport_bytes() const { return std::max(memory_bytes / 4, 2 * limits.message_bytes); }
  int64_t call_bytes() const { return memory_bytes - kBaseBytes - transport_bytes(); }

  // How many calls may be waiting for their request. Each has a thread and up to 64 KiB of it.
  int unread_calls() const {
    return static_cast<int>(std::clamp<int64_t>(memory_bytes >> 20, 128, 1024));
  }
};

// Reads flags and environment variables, and fills in the defaults that depend on the container.
// If the program should stop at once, prints why, sets `exit_status` and returns nothing.
std::optional<Settings> ParseSettings(int argc, char** argv, int& exit_status);

}  // namespace pghi
