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
  // Calls visit(first, count, fft) for the same frames, in the groups that `fft` takes at once.
  using VisitGroup = FunctionRef<void(Index, Index, FrameFft&)>;
  void ForEachGroup(Index frames, VisitGroup visit);
  // Likewise for tasks of any other size, one at a time.
  void ForEachBlock(Index count, FunctionRef<void(Index, FrameFft&)> visit) {
    context_.ParallelFor(count, [&](Index block, int worker) { visit(block, ffts_[worker]); });
  }
  // For work on the calling thread, between such loops.
  FrameFft& fft() { return ffts_[0]; }
  // Which of the context's workers has this FFT.
  int WorkerOf(const FrameFft& fft) const { return static_cast<int>(&fft - ffts_.data()); }

  // Calls add(first, count, fft, sum) to add every group onto `sum`. Hands each piece of the total
  // to take(position, sums, count) once all frames over it are added, and while it is still in
  // cache. Positions count from the start of the first frame's span. By then no frame will read
  // that piece again, so `take` may overwrite a signal that `add` analyses.
  using AddGroup = FunctionRef<void(Index, Index, FrameFft&, float*)>;
  using TakeSums = FunctionRef<void(Index, const float*, Index)>;
  void OverlapAdd(Index frames, AddGroup add, TakeSums take);

 private:
  void AddBlock(Index frames, Index block, int worker, AddGroup add, TakeSums take);

  const GaborSystem& system_;
  Context& context_;
  Index block_frames_;
  Index seam_;                       // Samples that two neighbouring blocks share.
  std::vector<FrameFft> ffts_;       // For each worker.
  std::vector<Buffer<float>> sums_;  // Likewise.
  Buffer<float> seams_;
};

}  // namespace pghi
