#include "server/observe/log.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <nlohmann/json.hpp>

#include "server/observe/log_writer.h"

namespace pghi {
namespace {

// A message may quote a caller, and the lines that wait must stay small.
constexpr size_t kLongestText = 1024;
constexpr auto kTimeToFlush = std::chrono::seconds(1);

std::atomic<bool> json_lines = false;
std::atomic<int64_t> told_dropped = 0;  // How many dropped lines the log itself has mentioned.

LogWriter& Writer() {
  static auto* const kWriter = new LogWriter(STDERR_FILENO);
  return *kWriter;
}

spdlog::logger& Logger() { return Writer().logger(); }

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
  const int64_t dropped = Writer().dropped();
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
  if (Writer().idle()) MentionDroppedLines();
  Enqueue(level, event, fields);
}

int64_t DroppedLogLines() { return Writer().dropped(); }

void FlushLog() { Writer().Flush(kTimeToFlush); }

void LogCall(const CallRecord& call) {
  Log(call.code == "OK"         ? Level::kInfo
      : call.code == "INTERNAL" ? Level::kError
                                : Level::kWarn,
      "call",
      {{"method", call.method},
       {"code", call.code},
       {"request_id", call.request_id},
       {"peer", call.peer},
       {"seconds", call.seconds},
       {"queue_seconds", call.queue_seconds},
       {"audio_seconds", call.audio_seconds},
       {"error", call.error}});
}

}  // namespace pghi
