#include "server/observe/log_writer.h"

#include <poll.h>
#include <spdlog/async.h>
#include <spdlog/sinks/base_sink.h>
#include <unistd.h>

#include <atomic>
#include <thread>

namespace pghi {
namespace {

// A few seconds of a busy server's log, in about two megabytes.
constexpr size_t kMostWaitingLines = 4096;

}  // namespace

// spdlog's own sink goes through stdio, whose lock a stalled write would hold while the process
// tries to exit.
class LogWriter::Sink final : public spdlog::sinks::base_sink<std::mutex> {
 public:
  explicit Sink(int descriptor) : descriptor_(descriptor) {}

  std::atomic<int64_t> failed = 0;
  std::atomic<int64_t> flushes = 0;

 private:
  void sink_it_(const spdlog::details::log_msg& message) override {
    spdlog::memory_buf_t line;
    formatter_->format(message, line);
    for (size_t done = 0; done < line.size();) {
      const ssize_t count = write(descriptor_, line.data() + done, line.size() - done);
      if (count > 0) {
        done += count;
      } else if (pollfd room = {descriptor_, POLLOUT, 0}; errno == EAGAIN || errno == EINTR) {
        poll(&room, 1, -1);
      } else {
        ++failed;
        return;
      }
    }
  }

  void flush_() override { ++flushes; }

  int descriptor_;
};

LogWriter::LogWriter(int descriptor)
    : sink_(std::make_shared<Sink>(descriptor)),
      thread_(std::make_shared<spdlog::details::thread_pool>(kMostWaitingLines, 1)),
      logger_(std::make_shared<spdlog::async_logger>(
          "pghi", sink_, thread_, spdlog::async_overflow_policy::overrun_oldest)) {}

int64_t LogWriter::dropped() const {
  return static_cast<int64_t>(thread_->overrun_counter()) + sink_->failed;
}

bool LogWriter::idle() const { return thread_->queue_size() == 0; }

void LogWriter::Flush(std::chrono::milliseconds patience) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  const int64_t before = sink_->flushes;
  logger_->flush();  // This only joins the queue.
  while (sink_->flushes == before && std::chrono::steady_clock::now() < deadline)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

}  // namespace pghi
