#include "server/load/thread_cache.h"

#include <thread>
#include <utility>

namespace pghi {

ThreadCache::~ThreadCache() {
  std::unique_lock lock(mutex_);
  most_idle_ = 0;
  for (Sleeper* sleeper : idle_) sleeper->wakeup.notify_one();
  ended_.wait(lock, [&] { return threads_ == 0; });
}

void ThreadCache::Run(std::function<void()> task) {
  const std::lock_guard lock(mutex_);
  if (idle_.empty()) {
    std::thread(&ThreadCache::Work, this, std::move(task)).detach();
    ++threads_;
    return;
  }
  idle_.back()->task = std::move(task);
  idle_.back()->wakeup.notify_one();
  idle_.pop_back();
}

void ThreadCache::Work(std::function<void()> task) {
  Sleeper self;
  self.task = std::exchange(task, nullptr);
  std::unique_lock lock(mutex_);
  while (self.task) {
    lock.unlock();
    std::exchange(self.task, nullptr)();
    lock.lock();
    if (std::ssize(idle_) >= most_idle_) break;
    idle_.push_back(&self);
    self.wakeup.wait(lock, [&] { return self.task || most_idle_ == 0; });
  }
  --threads_;
  ended_.notify_all();
}

}  // namespace pghi
