// Writes the log from a thread of its own, so that a reader who stalls can block no call.

#pragma once

#include <spdlog/logger.h>

#include <chrono>
#include <cstdint>
#include <memory>

namespace spdlog::details {
class thread_pool;
}

namespace pghi {

class LogWriter {
 public:
  // It must never be destroyed, since its thread may wait for the reader for ever.
  explicit LogWriter(int descriptor);
  ~LogWriter() = delete;

  // It never waits. If too many lines are waiting to be written, the oldest one is dropped.
  spdlog::logger& logger() { return *logger_; }

  // The lines that were dropped, or could not be written.
  int64_t dropped() const;
  bool idle() const;  // Whether no line is waiting.

  // Waits until the lines so far are written, but no longer than this.
  void Flush(std::chrono::milliseconds patience);

 private:
  class Sink;
  std::shared_ptr<Sink> sink_;
  std::shared_ptr<spdlog::details::thread_pool> thread_;
  std::shared_ptr<spdlog::logger> logger_;
};

}  // namespace pghi
