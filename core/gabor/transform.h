// The real Gabor transform of a whole signal, and its least-squares inverse.
//
//   Transform transform(system, {.start = -512, .frames = 101, .length = 25600}, context);
//   Buffer<float> padded;
//   transform.Pad(audio, padded);
//   transform.Analyze(padded, coefficients);
//   transform.Synthesize(coefficients, padded);
//   std::span<float> again = transform.Audio(padded);

#pragma once

#include <span>
#include <vector>

#include "core/base/buffer.h"
#include "core/base/context.h"
#include "core/gabor/edges.h"
#include "core/gabor/frame_fft.h"

namespace pghi {

class Transform {
 public:
  // `system` and `context` must outlive it.
  Transform(const GaborSystem& system, const Extent& extent, Context& context,
            double least_coverage = kLeastCoverage);

  const GaborSystem& system() const { return system_; }
  const Extent& extent() const { return extent_; }
  Context& context() const { return context_; }
  Edges& edges() { return edges_; }

  void Pad(std::span<const float> audio, Buffer<float>& padded) const;
  std::span<float> Audio(Buffer<float>& padded) const {
    return {padded.data() + edges_.first_sample(), static_cast<size_t>(extent_.length)};
  }
  // The span of samples under a frame.
  const float* Frame(const Buffer<float>& padded, Index frame) const {
    return padded.data() + edges_.first_frame() + frame * system_.hop;
  }

  void Analyze(const Buffer<float>& padded, Coefficients& coefficients);
  void Synthesize(const Coefficients& coefficients, Buffer<float>& padded);

  // Calls visit(frame, fft) for every frame, in parallel.
  void ForEachFrame(FunctionRef<void(Index, FrameFft&)> visit);
  // Which of the context's workers has this fft.
  int WorkerOf(const FrameFft& fft) const { return static_cast<int>(&fft - ffts_.data()); }

  // Calls add(frame, fft, sum) to add every frame onto `sum`, in parallel. Hands each piece of
  // the padded signal to take(position, sums, count) once all frames over it are added, and while
  // it is still in cache. By then no frame will read that piece again, so `take` may overwrite the
  // signal that `add` analyses.
  using AddFrame = FunctionRef<void(Index, FrameFft&, float*)>;
  using TakeSums = FunctionRef<void(Index, const float*, Index)>;
  void OverlapAdd(AddFrame add, TakeSums take);
  void OverlapAdd(AddFrame add, Buffer<float>& padded);

 private:
  void AddBlock(Index block, int worker, AddFrame add, TakeSums take);

  const GaborSystem& system_;
  Extent extent_;
  Context& context_;
  Edges edges_;
  Index block_frames_;
  Index blocks_;
  Index seam_;                       // Samples that two neighbouring blocks share.
  std::vector<FrameFft> ffts_;       // For each worker.
  std::vector<Buffer<float>> sums_;  // Likewise.
  Buffer<float> seams_;
};

}  // namespace pghi
