#pragma once

#include <vector>

#include "core/base/buffer.h"
#include "core/base/function_ref.h"
#include "core/base/sliding_buffer.h"
#include "core/gabor/workload.h"

namespace pghi {

// Real-time iterative spectrogram inversion with look-ahead (Zhu, Beauregard and Wyse, 2007).
//
// It holds the newest lookahead + 1 frames and the overlap-add of all frames so far. A pass
// analyses each held frame from that partial signal, constrains it, and puts it back at once.
//
//   refiner.Push(start);  refiner.Refine(passes, constrain);
//   if (refiner.full()) Use(refiner.Pop());
class FrameRefiner {
 public:
  FrameRefiner(const GaborSystem& system, Index lookahead, float most_own_gain);

  // For holding work.frames frames, and refining one of them `visits` times.
  static Cost Price(const Workload& work, double visits);

  // Adds the next frame. With null, the first pass finds a start from the frames before.
  void Push(const float* spectrum);

  // constrain(frame, spectrum, two scratch lines) gives a spectrum its magnitudes.
  void Refine(Index passes, FunctionRef<void(Index, float*, float*)> constrain);

  bool empty() const { return begin_ == end_; }
  bool full() const { return end_ - begin_ == held_.frames(); }
  Index end() const { return end_; }
  Index oldest() const { return begin_; }
  const float* newest() const { return held_[(end_ - 1) % held_.frames()]; }

  // Commits the oldest frame. The spectrum holds until the next Push.
  const float* Pop();

 private:
  const GaborSystem& system_;
  FrameFft fft_;
  // Analysis windows that make up for the frames still to come, by how many later frames there
  // are. The last is the asymmetric one for a frame that is not in the signal yet.
  Plane windows_;
  std::vector<float> own_gains_;  // How much of a coefficient each window finds again.
  Coefficients held_;
  SlidingBuffer signal_;
  Index begin_ = 0;
  Index end_ = 0;
  bool newest_is_blank_ = false;
};

// The paper's M/a - 1, with M the window's length where that is shorter.
Index UsualLookahead(Index window_length, Index fft_size, Index hop);

}  // namespace pghi
