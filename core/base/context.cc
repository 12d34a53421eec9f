#include "core/base/context.h"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <thread>
#include <utility>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

#include "core/base/fail.h"
#include "core/base/helpers.h"
#include "core/base/machine.h"

namespace pghi {
namespace {

constexpr auto kPollInterval = std::chrono::milliseconds(2);
constexpr Index kValuesPerTask = 1 << 15;

int CountWorkers(int threads, int most) {
  CheckRange("threads", threads, 0, 4096);
  if (threads == 1 || most == 1) return 1;
  return std::min(most, threads == 0 ? DefaultThreads() : std::min(threads, UsableCores()));
}

}  // namespace

struct Context::State {
  // While helpers work, the thread that called. Only it asks whether the call is cancelled.
  std::thread::id caller;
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
  state_->caller = std::this_thread::get_id();
  RunWithHelpers(static_cast<int>(std::min<Index>(workers_, count)) - 1, work, [&] { Poll(); });
  state_->caller = {};
}

void Context::ForEachLine(Index frames, Index columns, FunctionRef<void(Index, int)> task) {
  const Index batch = std::max<Index>(1, kValuesPerTask / columns);
  ParallelFor(CeilDiv(frames, batch), [&](Index index, int worker) {
    const Index end = std::min(frames, (index + 1) * batch);
    for (Index frame = index * batch; frame < end; ++frame) task(frame, worker);
  });
}

void Context::InPieces(Index count, FunctionRef<void(Index, Index)> visit) {
  for (Index begin = 0; begin < count; begin += kValuesPerTask) {
    if (begin > 0) Poll();
    visit(begin, std::min(count, begin + kValuesPerTask));
  }
}

void Context::Poll() {
  if (!control_.cancelled) return;
  if (state_->caller == std::thread::id() || state_->caller == std::this_thread::get_id()) {
    const auto now = std::chrono::steady_clock::now();
    if (now >= state_->next_poll) {
      state_->next_poll = now + kPollInterval;
      const std::lock_guard lock(state_->callback_mutex);
      if (control_.cancelled()) state_->cancelled = true;
    }
  }
  if (state_->cancelled) throw Error(ErrorCode::kCancelled, "the call was cancelled");
}

void Context::InPart(Index index, Index count, FunctionRef<void()> work, Index parts) {
  const double size = std::exchange(part_size_, part_size_ * Real(parts) / Real(count));
  const double begin = std::exchange(part_begin_, part_begin_ + Real(index) * size / Real(count));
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
  _mm_setcsr(static_cast<uint32_t>(saved_) | kFlushResultsAndInputs);
}
FlushDenormals::~FlushDenormals() { _mm_setcsr(static_cast<uint32_t>(saved_)); }
#elif defined(__aarch64__)
FlushDenormals::FlushDenormals() {
  constexpr uint64_t kFlushResultsAndInputs = 1 << 24;  // The FZ bit of the control register.
  asm volatile("mrs %0, fpcr" : "=r"(saved_));
  asm volatile("msr fpcr, %0" : : "r"(saved_ | kFlushResultsAndInputs));
}
FlushDenormals::~FlushDenormals() { asm volatile("msr fpcr, %0" : : "r"(saved_)); }
#else
FlushDenormals::FlushDenormals() = default;
FlushDenormals::~FlushDenormals() = default;
#endif

}  // namespace pghi
