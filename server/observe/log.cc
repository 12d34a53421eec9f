#include "server/observe/log.h"

#include <spdlog/async.h>
#include <spdlog/sinks/base_sink.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <nlohmann/json.hpp>

#include "formats/file_sink.h"

namespace pghi {
namespace {

// A message may quote a caller, and the lines that wait must stay small.
constexpr size_t kLongestText = 1024;
// A few seconds of a busy server's log, in about two megabytes.
constexpr size_t kMostWaitingLines = 4096;
constexpr auto kTimeToFlush = std::chrono::seconds(1);

std::atomic<bool> json_lines = false;
std::atomic<int64_t> told_dropped = 0;  // How many dropped lines the log itself has mentioned.
std::atomic<int64_t> failed_lines = 0;
std::atomic<int64_t> flushes = 0;

// spdlog's own sink goes through stdio, whose lock a stalled write would hold while the process
// tries to exit.
class Sink final : public spdlog::sinks::base_sink<std::mutex> {
  void sink_it_(const spdlog::details::log_msg& message) override try {
    spdlog::memory_buf_t line;
    formatter_->format(message, line);
    FileSink(STDERR_FILENO, "the log").Append({line.data(), line.size()});
  } catch (const std::runtime_error&) {
    ++failed_lines;
  }

  void flush_() override { ++flushes; }
};

// It writes from a thread of its own. If too many lines are waiting, the oldest one is dropped.
struct LogWriter {
  std::shared_ptr<spdlog::details::thread_pool> thread =
      std::make_shared<spdlog::details::thread_pool>(kMostWaitingLines, 1);
  std::shared_ptr<spdlog::logger> logger = std::make_shared<spdlog::async_logger>(
      "pghi", std::make_shared<Sink>(), thread, spdlog::async_overflow_policy::overrun_oldest);
};

// It is never destroyed, since its thread may wait for the reader for ever.
LogWriter& Writer() {
  static auto* const kWriter = new LogWriter;
  return *kWriter;
}

spdlog::logger& Logger() { return *Writer().logger; }

std::string Quote(std::string_view text) {
  text = text.substr(0, kLongestText);
  const bool plain =
      std::ranges::all_of(text, [](char c) { return c > ' ' && c <= '~' && c != '"' && c != '='; });
  if (plain && !json_lines) return std::string(text);
  return nlohmann::json(text).dump(-1, ' ', true, nlohmann::json::error_handler_t::replace);
}

void Enqueue(Level level, std::string_view event, std::initializer_list<LogField> fields) {
  constexpr std::array kLevels = {spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
                                  spdlog::level::err};
  const auto severity = kLevels[static_cast<size_t>(level)];
  if (!Logger().should_log(severity)) return;
  std::string line = (json_lines ? "\"event\":" : "") + Quote(event);
  for (const auto& [name, value] : fields) {
    const auto* const text = std::get_if<std::string_view>(&value);
    if (text != nullptr && text->empty()) continue;
    const std::string shown =
        text != nullptr ? Quote(*text) : fmt::format("{:.6g}", std::get<double>(value));
    line +=
        json_lines ? fmt::format(",\"{}\":{}", name, shown) : fmt::format(" {}={}", name, shown);
  }
  Logger().log(severity, "{}", line);
}

void MentionDroppedLines() {
  const int64_t dropped = DroppedLogLines();
  if (int64_t told = told_dropped;
      told < dropped && told_dropped.compare_exchange_strong(told, dropped))
    Enqueue(Level::kWarn, "log_lines_dropped", {{"lines", static_cast<double>(dropped - told)}});
}

}  // namespace

void SetUpLog(const std::string& format, const std::string& level) {
  json_lines = format == "json";
  Logger().set_level(spdlog::level::from_str(level));
  Logger().set_pattern(json_lines ? R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})"
                                  : "%Y-%m-%dT%H:%M:%S.%eZ %l %v",
                       spdlog::pattern_time_type::utc);
}

void Log(Level level, std::string_view event, std::initializer_list<LogField> fields) {
  // Before the reader has caught up, the mention could be dropped too.
  if (Writer().thread->queue_size() == 0) MentionDroppedLines();
  Enqueue(level, event, fields);
}

int64_t DroppedLogLines() {
  return static_cast<int64_t>(Writer().thread->overrun_counter()) + failed_lines;
}

void FlushLog() {
  const auto deadline = std::chrono::steady_clock::now() + kTimeToFlush;
  const int64_t before = flushes;
  Logger().flush();  // This only joins the queue.
  while (flushes == before && std::chrono::steady_clock::now() < deadline)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

void LogCall(const CallRecord& call) {
  Log(call.code == "OK"         ? Level::kInfo
      : call.code == "INTERNAL" ? Level::kError
                                : Level::kWarn,
      "call",
      {{"method", call.method},
       {"code", call.code},
       {"request_id", call.request_id},
       {"trace_id", call.trace_id},
       {"parent_id", call.parent_id},
       {"door", call.door},
       {"peer", call.peer},
       {"seconds", call.seconds},
       {"queue_seconds", call.queue_seconds},
       {"audio_seconds", call.audio_seconds},
       {"error", call.error}});
}

}  // namespace pghi
