#include "core/base/helpers.h"

#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <csignal>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "core/base/machine.h"
#include "core/base/process.h"

namespace pghi {
namespace {

// The next stage of a call mostly comes within this time, and waking a sleeper would take as long.
constexpr auto kSpinTime = std::chrono::microseconds(200);
constexpr auto kIdleLifetime = std::chrono::seconds(1);
constexpr auto kWaitingInterval = std::chrono::milliseconds(2);

void SpinUntil(FunctionRef<bool()> condition) {
  const auto end = std::chrono::steady_clock::now() + kSpinTime;
  while (!condition() && std::chrono::steady_clock::now() < end) std::this_thread::yield();
}

// One call of RunWithHelpers. It changes only under the pool's mutex.
struct Offer {
  FunctionRef<void(int)> work;
  int wanted;
  int taken = 0;
  std::atomic<int> running = 0;
  std::exception_ptr error;
};

class Pool {
 public:
  void Run(Offer& offer, FunctionRef<void()> waiting) {
    std::unique_lock lock(mutex_);
    wanted_ += offer.wanted;
    if (threads_ < wanted_) Grow(std::min(wanted_, std::max(offer.wanted, DefaultThreads() - 1)));
    offers_.push_back(&offer);
    any_offer_ = true;
    for (int i = 0; i < offer.wanted; ++i) offered_.notify_one();
    Attempt(offer, lock, [&] { offer.work(0); });
    Withdraw(offer);
    const auto done = [&] { return offer.running == 0; };
    Unlocked(lock, [&] { SpinUntil(done); });
    while (!finished_.wait_for(lock, kWaitingInterval, done)) Attempt(offer, lock, waiting);
    wanted_ -= offer.wanted;
  }

 private:
  using Lock = std::unique_lock<std::mutex>;

  static void Unlocked(Lock& lock, FunctionRef<void()> action) {
    lock.unlock();
    action();
    lock.lock();
  }

  static void Attempt(Offer& offer, Lock& lock, FunctionRef<void()> action) {
    std::exception_ptr error;
    Unlocked(lock, [&] {
      try {
        action();
      } catch (...) {
        error = std::current_exception();
      }
    });
    if (!offer.error) offer.error = error;
  }

  // Helpers block all signals, which thus reach the host's own threads.
  void Grow(int count) {
    if (threads_ >= count) return;
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    try {
      for (; threads_ < count; ++threads_) std::thread([this] { Help(); }).detach();
    } catch (const std::system_error&) {
      // The system allows no more threads, and the work gets done without them.
    }
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
  }

  void Withdraw(Offer& offer) {
    std::erase(offers_, &offer);
    any_offer_ = !offers_.empty();
  }

  void Help() {
    pthread_setname_np(pthread_self(), "pghi-helper");
    Lock lock(mutex_);
    while (offered_.wait_for(lock, kIdleLifetime, [&] { return !offers_.empty(); })) {
      Offer& offer = *offers_.front();
      const int worker = ++offer.taken;
      if (offer.taken == offer.wanted) Withdraw(offer);
      ++offer.running;
      Attempt(offer, lock, [&] { offer.work(worker); });
      if (--offer.running == 0) finished_.notify_all();
      Unlocked(lock, [&] { SpinUntil([&] { return any_offer_.load(); }); });
    }
    --threads_;
  }

  std::mutex mutex_;
  std::condition_variable offered_;
  std::condition_variable finished_;
  std::vector<Offer*> offers_;
  std::atomic<bool> any_offer_ = false;  // For those who spin without the mutex.
  int threads_ = 0;
  int wanted_ = 0;  // By all the calls that are running.
};

// It is never destroyed, since helpers may outlive main.
Pool* shared_pool = nullptr;

// A child abandons the pool of its parent. This is not left to the pool's first use, since a fork
// that has begun by then would not run the handler.
[[maybe_unused]] const int kForkHandler = pthread_atfork(nullptr, nullptr, [] {
  if (shared_pool != nullptr) new (shared_pool) Pool;
});

Pool& SharedPool() {
  const ForkGuard guard;
  static std::once_flag once;
  std::call_once(once, [] { shared_pool = new Pool; });
  return *shared_pool;
}

}  // namespace

void RunWithHelpers(int helpers, FunctionRef<void(int)> work, FunctionRef<void()> waiting) {
  Offer offer = {work, helpers};
  SharedPool().Run(offer, waiting);
  if (offer.error) std::rethrow_exception(offer.error);
}

}  // namespace pghi
