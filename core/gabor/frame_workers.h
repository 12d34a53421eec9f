#pragma once

#include <vector>

#include "core/base/context.h"
#include "core/gabor/frame_fft.h"
#include "core/gabor/workload.h"

namespace pghi {

// Loops over consecutive frames in parallel, with an FFT and scratch memory for each worker.
class FrameWorkers {
 public:
  // `system` and `context` must outlive it.
  FrameWorkers(const GaborSystem& system, Context& context);

  // Without the loops' own time.
  static Cost Price(const Workload& work);

  const GaborSystem& system() const { return system_; }
  Context& context() const { return context_; }

  // Calls visit(frame, fft) for frames 0 up to `frames`.
  void ForEachFrame(Index frames, FunctionRef<void(Index, FrameFft&)> visit);
  // Likewise for tasks of any other size, one at a time.
  void ForEachBlock(Index count, FunctionRef<void(Index, FrameFft&)> visit) {
    context_.ParallelFor(count, [&](Index block, int worker) { visit(block, ffts_[worker]); });
  }
  // For work on the calling thread, between such loops.
  FrameFft& fft() { return ffts_[0]; }
  // Which of the context's workers has this FFT.
  int WorkerOf(const FrameFft& fft) const { return static_cast<int>(&fft - ffts_.data()); }

  // Calls add(frame, fft, sum) to add every frame onto `sum`. Hands each piece of the total to
  // take(position, sums, count) once all frames over it are added, and while it is still in cache.
  // Positions count from the start of the first frame's span. By then no frame will read that piece
  // again, so `take` may overwrite a signal that `add` analyses.
  using AddFrame = FunctionRef<void(Index, FrameFft&, float*)>;
  using TakeSums = FunctionRef<void(Index, const float*, Index)>;
  void OverlapAdd(Index frames, AddFrame add, TakeSums take);

 private:
  void AddBlock(Index frames, Index block, int worker, AddFrame add, TakeSums take);

  const GaborSystem& system_;
  Context& context_;
  Index block_frames_;
  Index seam_;                       // Samples that two neighbouring blocks share.
  std::vector<FrameFft> ffts_;       // For each worker.
  std::vector<Buffer<float>> sums_;  // Likewise.
  Buffer<float> seams_;
};

}  // namespace pghi
