#include "core/base/context.h"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <mutex>
#include <optional>
#include <utility>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

#include "core/base/fail.h"

namespace pghi {
namespace {

constexpr auto kPollInterval = std::chrono::milliseconds(2);
constexpr Index kValuesPerTask = 1 << 15;

int CountWorkers(int threads, int most) {
  CheckRange("threads", threads, 0, 4096);
  if (threads == 1 || most == 1) return 1;  // Without waking oneTBB, which takes a millisecond.
  const int cores = std::min(most, tbb::info::default_concurrency());
  return threads == 0 ? cores : std::min(threads, cores);
}

}  // namespace

struct Context::State {
  std::optional<tbb::task_arena> arena;
  std::mutex callback_mutex;
  std::chrono::steady_clock::time_point next_poll;
  std::atomic<bool> cancelled = false;
  double progress = 0;
};

Context::Context(const Control& control, int most_workers)
    : control_(control), workers_(CountWorkers(control.threads, most_workers)), state_(new State) {}

Context::~Context() = default;

void Context::ParallelFor(Index count, FunctionRef<void(Index, int)> task) {
  std::atomic<Index> next = 0;
  const auto work = [&](int worker) {
    const FlushDenormals flush;
    for (Index index = next++; index < count; index = next++) {
      Poll();
      task(index, worker);
    }
  };
  if (workers_ == 1 || count <= 1) return work(0);
#ifdef __SANITIZE_THREAD__
  // ThreadSanitizer cannot see how the system's oneTBB hands over work, so it gets plain threads.
  std::vector<std::future<void>> threads;
  for (int worker = 0; worker < workers_; ++worker)
    threads.push_back(std::async(std::launch::async, work, worker));
  for (auto& thread : threads) thread.get();
#else
  if (!state_->arena) state_->arena.emplace(workers_);
  state_->arena->execute([&] { tbb::parallel_for(0, workers_, work); });
#endif
}

void Context::ForEachLine(Index frames, Index columns, FunctionRef<void(Index, int)> task) {
  const Index batch = std::max<Index>(1, kValuesPerTask / columns);
  ParallelFor(CeilDiv(frames, batch), [&](Index index, int worker) {
    const Index end = std::min(frames, (index + 1) * batch);
    for (Index frame = index * batch; frame < end; ++frame) task(frame, worker);
  });
}

void Context::Poll() {
  if (!control_.cancelled) return;
  if (const std::unique_lock lock(state_->callback_mutex, std::try_to_lock); lock) {
    const auto now = std::chrono::steady_clock::now();
    if (now >= state_->next_poll) {
      state_->next_poll = now + kPollInterval;
      if (control_.cancelled()) state_->cancelled = true;
    }
  }
  if (state_->cancelled) throw Error(ErrorCode::kCancelled, "the call was cancelled");
}

void Context::InPart(Index index, Index count, FunctionRef<void()> work) {
  const double size = std::exchange(part_size_, part_size_ / Real(count));
  const double begin = std::exchange(part_begin_, part_begin_ + Real(index) * part_size_);
  work();
  Progress(1);
  part_begin_ = begin;
  part_size_ = size;
}

void Context::Progress(double fraction) {
  if (!control_.progress) return;
  const std::lock_guard lock(state_->callback_mutex);
  state_->progress = std::clamp(part_begin_ + fraction * part_size_, state_->progress, 1.0);
  control_.progress(state_->progress);
}

#ifdef __SSE__
FlushDenormals::FlushDenormals() : saved_(_mm_getcsr()) {
  constexpr uint32_t kFlushResultsAndInputs = 0x8040;
  _mm_setcsr(saved_ | kFlushResultsAndInputs);
}
FlushDenormals::~FlushDenormals() { _mm_setcsr(saved_); }
#else
FlushDenormals::FlushDenormals() = default;
FlushDenormals::~FlushDenormals() = default;
#endif

}  // namespace pghi
