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
  explicit Context(const Control& control = {});
  ~Context();

  int workers() const { return workers_; }

  // Runs task(index, worker) for each index, polling before each. No two tasks that run at once
  // have the same worker, so it can select scratch memory.
  void ParallelFor(Index count, FunctionRef<void(Index, int)> task);

  // Runs task(frame, worker) for each frame, in batches that suit lines of this many values.
  void ForEachLine(Index frames, Index columns, FunctionRef<void(Index, int)> task);

  // Throws if the call has been cancelled.
  void Poll();

  // From now on, Progress(0) stands for `begin` of the whole call and Progress(1) for `end`.
  void SetStage(double begin, double end);
  void Progress(double fraction);

 private:
  struct State;
  Control control_;
  int workers_;
  std::unique_ptr<State> state_;
  double stage_begin_ = 0;
  double stage_end_ = 1;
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
  uint32_t saved_ = 0;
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
