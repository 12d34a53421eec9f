// The real Gabor transform of a whole signal, and its least-squares inverse.
//
// With the window g, the hop a and the FFT size M, bin m of frame n of a signal f is
//
//   c(m, n) = sum over l of f(l) g(l - na) exp(-2 pi i m (l - na) / M)              (equation 5)
//
// so phase is counted from the middle of each window. With the dual window h (window.h),
//
//   f(l) = sum over m and n of c(m, n) h(l - na) exp(2 pi i m (l - na) / M)         (equation 8)
//
// FrameFft does the sums over l and m for one frame, and the sum over n is the overlap-add. The
// paper's signals are circular. Ours may have two ends, which Edges deals with.
//
//   Transform transform(workers, {.start = -512, .frames = 101, .length = 25600});
//   Buffer<float> padded;
//   transform.Synthesize(coefficients, padded);
//   std::span<float> audio = transform.Audio(padded);
//   transform.ForEachFrame([&](Index frame, FrameFft& fft) {
//     fft.Analyze(transform.Frame(padded, frame), coefficients[frame]);
//   });

#pragma once

#include <span>

#include "core/gabor/edges.h"
#include "core/gabor/frame_workers.h"

namespace pghi {

class Transform {
 public:
  // `workers` must outlive it.
  Transform(FrameWorkers& workers, const Extent& extent, double least_coverage = kLeastCoverage)
      : workers_(workers), extent_(extent), edges_(workers.system(), extent, least_coverage) {}

  const GaborSystem& system() const { return workers_.system(); }
  const Extent& extent() const { return extent_; }
  Context& context() const { return workers_.context(); }
  FrameWorkers& workers() const { return workers_; }
  Edges& edges() { return edges_; }

  std::span<float> Audio(Buffer<float>& padded) const {
    return {padded.data() + edges_.first_sample(), static_cast<size_t>(extent_.length)};
  }
  // The span of samples under a frame.
  const float* Frame(const Buffer<float>& padded, Index frame) const {
    return padded.data() + edges_.first_frame() + frame * system().hop;
  }

  void Synthesize(const Coefficients& coefficients, Buffer<float>& padded);

  // As in FrameWorkers, over all frames. Positions are those of the padded signal.
  void ForEachFrame(FunctionRef<void(Index, FrameFft&)> visit) {
    workers_.ForEachFrame(extent_.frames, visit);
  }
  void ForEachGroup(FrameWorkers::VisitGroup visit) {
    workers_.ForEachGroup(extent_.frames, visit);
  }
  void OverlapAdd(FrameWorkers::AddGroup add, FrameWorkers::TakeSums take);
  void OverlapAdd(FrameWorkers::AddGroup add, Buffer<float>& padded);

 private:
  FrameWorkers& workers_;
  Extent extent_;
  Edges edges_;
  Buffer<float> zeros_;
};

}  // namespace pghi
