#include "server/load/watchdog.h"

#include <utility>

namespace pghi {

using Clock = std::chrono::steady_clock;

Watchdog::Watchdog(std::chrono::duration<double> patience)
    : patience_(std::chrono::duration_cast<Clock::duration>(patience)),
      thread_([this](const std::stop_token& stop) { Watch(stop); }) {}

bool Watchdog::Guard(const std::function<bool()>& step, const std::function<void()>& interrupt) {
  std::unique_lock lock(mutex_);
  const auto entry = entries_.insert(entries_.end(), {Clock::now() + patience_, &interrupt});
  lock.unlock();
  const auto leave = [&](Watchdog* /*self*/) {
    lock.lock();
    entries_.erase(entry);
  };
  const std::unique_ptr<Watchdog, decltype(leave)> on_exit(this, leave);
  return step();
}

void Watchdog::Watch(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (!stop.stop_requested()) {
    // An entry added during the sleep is due no earlier than this.
    auto wake = Clock::now() + patience_;
    for (Entry& entry : entries_) {
      if (entry.deadline > Clock::now()) {
        wake = entry.deadline;
        break;
      }
      if (entry.interrupt != nullptr) (*std::exchange(entry.interrupt, nullptr))();
    }
    sleep_.wait_until(lock, stop, wake, [] { return false; });
  }
}

}  // namespace pghi
