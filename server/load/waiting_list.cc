#include "server/load/waiting_list.h"

#include <algorithm>

namespace pghi {
namespace {

// Twice the longest pause that a client makes after the longest one that the server asks for.
constexpr auto kRemembered = std::chrono::seconds(15);
constexpr auto kBetweenSweeps = std::chrono::seconds(1);
constexpr size_t kMostCallers = 16384;  // That is at most four megabytes.

}  // namespace

WaitingList::Clock::time_point WaitingList::Arrive(const std::string& caller) {
  const auto now = Clock::now();
  const std::lock_guard lock(mutex_);
  const auto found = entries_.extract(caller);
  return found && now - found.mapped().refused < kRemembered ? found.mapped().since : now;
}

void WaitingList::NoteRefusal(const std::string& caller, Clock::time_point since) {
  const auto now = Clock::now();
  const std::lock_guard lock(mutex_);
  if (now - swept_ > kBetweenSweeps) {
    swept_ = now;
    std::erase_if(entries_,
                  [&](const auto& one) { return now - one.second.refused > kRemembered; });
  }
  if (entries_.size() >= kMostCallers) return;
  Entry& entry = entries_.try_emplace(caller, Entry{since, now}).first->second;
  entry = {std::min(entry.since, since), now};
}

}  // namespace pghi
