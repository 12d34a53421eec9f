#pragma once

#include <chrono>
#include <cstdint>
#include <memory>

#include "core/base/function_ref.h"
#include "core/base/index.h"
#include "pghi/pghi.h"

namespace pghi {

// The threads, cancellation and progress of one call.
//
// Work is cut into tasks by the size of the problem alone, never by the number of workers. That is
// what makes results independent of the thread count.
class Context {
 public:
  // It uses no more than `most_workers`, whatever `control` offers.
  explicit Context(const Control& control = {}, int most_workers = INT32_MAX);
  ~Context();

  int workers() const { return workers_; }

  // Runs task(index, worker) for each index, polling before each. No two tasks that run at once
  // have the same worker, so it can select scratch memory.
  void ParallelFor(Index count, FunctionRef<void(Index, int)> task);

  // Runs task(frame, worker) for each frame, in batches that suit lines of this many values.
  void ForEachLine(Index frames, Index columns, FunctionRef<void(Index, int)> task);

  // Calls visit(begin, end) on this thread, for pieces of 0 up to `count` in their order, and polls
  // between them. It is for a quick loop that cannot be shared, but that may be very long.
  void InPieces(Index count, FunctionRef<void(Index, Index)> visit);

  // Throws if the call has been cancelled.
  void Poll();

  // Calls work(), for which Progress runs over just `parts` of `count` equal parts of what it did.
  void InPart(Index index, Index count, FunctionRef<void()> work, Index parts = 1);
  // The caller never sees it fall.
  void Progress(double fraction);

 private:
  struct State;
  Control control_;
  int workers_;
  std::unique_ptr<State> state_;
  double part_begin_ = 0;
  double part_size_ = 1;
};

// Treats denormal floats as zero on this thread while it lives: they are a hundred times slower,
// and every fade-out ends in them.
class FlushDenormals {
 public:
  FlushDenormals();
  ~FlushDenormals();
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
  uint64_t saved_ = 0;
};

class Stopwatch {
 public:
  // Seconds since construction or the previous lap.
  double Lap() {
    const auto before = last_;
    last_ = std::chrono::steady_clock::now();
    return std::chrono::duration<double>(last_ - before).count();
  }

 private:
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

}  // namespace pghi
