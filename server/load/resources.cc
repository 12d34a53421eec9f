#include "server/load/resources.h"

namespace pghi {

void BusyPeers::Add(const std::string& peer) {
  const std::lock_guard lock(mutex_);
  peers_.insert(peer);
}

void BusyPeers::Remove(const std::string& peer) {
  const std::lock_guard lock(mutex_);
  peers_.erase(peers_.find(peer));
}

bool BusyPeers::Contains(const std::string& peer) const {
  const std::lock_guard lock(mutex_);
  return peers_.contains(peer);
}

void Semaphore::lock() {
  std::unique_lock lock(mutex_);
  freed_.wait(lock, [&] { return free_ > 0; });
  --free_;
}

void Semaphore::unlock() {
  const std::lock_guard lock(mutex_);
  ++free_;
  freed_.notify_one();
}

Resources::Resources(const Settings& settings)
    : settings(settings),
      intake({settings.memory_bytes, settings.limits.message_bytes, settings.unread_calls()},
             {ResidentBytes, ReleaseFreeMemory}),
      planners(std::clamp<int64_t>(settings.transport_bytes() / 2 / kMostPlanningBytes, 1,
                                   settings.workers)),
      admission({settings.workers, settings.max_queue, settings.max_streams, settings.call_bytes(),
                 settings.max_work_seconds}) {}

}  // namespace pghi
