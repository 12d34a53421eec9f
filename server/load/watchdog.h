#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <list>
#include <mutex>
#include <thread>

namespace pghi {

// Interrupts blocking steps that take too long, from one thread for all of them.
class Watchdog {
 public:
  explicit Watchdog(std::chrono::duration<double> patience);

  // Returns step(). If that takes longer than the patience, `interrupt` is called meanwhile.
  bool Guard(const std::function<bool()>& step, const std::function<void()>& interrupt);

 private:
  struct Entry {
    std::chrono::steady_clock::time_point deadline;
    const std::function<void()>* interrupt;
  };

  void Watch(const std::stop_token& stop);

  std::chrono::steady_clock::duration patience_;
  std::mutex mutex_;
  std::condition_variable_any sleep_;
  std::list<Entry> entries_;  // By deadline, since all have the same patience.
  std::jthread thread_;
};

}  // namespace pghi
