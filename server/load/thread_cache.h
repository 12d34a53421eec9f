#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <vector>

namespace pghi {

// Gives each task a thread at once, and keeps some of the threads for later tasks.
class ThreadCache {
 public:
  explicit ThreadCache(int most_idle) : most_idle_(most_idle) {}
  ~ThreadCache();  // It waits for the tasks.

  // Throws std::system_error if no thread can be had.
  void Run(std::function<void()> task);

 private:
  struct Sleeper {
    std::condition_variable wakeup;
    std::function<void()> task;
  };

  void Work(std::function<void()> task);

  int most_idle_;
  std::mutex mutex_;
  std::condition_variable ended_;
  std::vector<Sleeper*> idle_;  // The last has the warmest cache.
  int threads_ = 0;
};

}  // namespace pghi
