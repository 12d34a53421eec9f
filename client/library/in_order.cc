#include "client/library/in_order.h"

#include <condition_variable>
#include <map>
#include <mutex>
#include <thread>
#include <vector>

namespace pghi {

void InOrder(size_t count, int jobs, size_t ahead, FunctionRef<void(size_t)> work,
             FunctionRef<void(size_t)> finish) {
  if (jobs <= 1 || count <= 1) {
    for (size_t index = 0; index < count; ++index) {
      work(index);
      finish(index);
    }
    return;
  }
  std::mutex mutex;
  std::condition_variable_any changed;
  size_t started = 0;
  size_t finished = 0;
  bool failed = false;
  std::map<size_t, std::exception_ptr> outcomes;
  const auto serve = [&](const std::stop_token& stop) {
    std::unique_lock lock(mutex);
    while (changed.wait(lock, stop, [&] { return started < finished + ahead; }) &&
           started < count && !failed && !stop.stop_requested()) {
      const size_t index = started++;
      lock.unlock();
      std::exception_ptr failure;
      try {
        work(index);
      } catch (...) {
        failure = std::current_exception();
      }
      lock.lock();
      failed |= failure != nullptr;
      outcomes[index] = failure;
      changed.notify_all();
    }
  };
  std::vector<std::jthread> threads;
  while (threads.size() < std::min<size_t>(jobs, count)) threads.emplace_back(serve);
  for (size_t index = 0; index < count; ++index) {
    std::unique_lock lock(mutex);
    finished = index;
    changed.notify_all();
    changed.wait(lock, [&] { return outcomes.contains(index); });
    if (const std::exception_ptr failure = outcomes.extract(index).mapped())
      std::rethrow_exception(failure);
    lock.unlock();
    finish(index);
  }
}

}  // namespace pghi
