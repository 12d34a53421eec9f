#pragma once

#include <deque>

#include "core/pipeline/analyzer.h"
#include "core/pipeline/item.h"

namespace pghi {

// What the tasks on a short-time Fourier transform share: its workers, and the audio that comes.
class StftItem : public Item {
 protected:
  StftItem(const Plan& plan, Context& context);

  SlidingBuffer& InputOf(Index channel) final { return input_[channel].samples(); }

  // How many frames of the audio can be analysed by now.
  Index ReadyFrames(const std::optional<Extent>& end);
  // Calls visit(frame, fft) for these frames of the audio, with the frame in fft.spectrum().
  void Analyze(Index channel, Index first, Index end, FunctionRef<void(Index, FrameFft&)> visit);

  const GaborSystem& system_;
  FrameWorkers workers_;
  std::deque<Analyzer> input_;           // For each channel, if audio comes.
  std::deque<Outlet::Scratch> scratch_;  // For each worker, if frames go out.
};

// The frames that an input of this many frames or samples has brought.
Index FramesOf(const Plan& plan, Index steps, bool last);

// The cost of what every item has: its workers, and `held` samples of each channel of audio.
Cost PriceItem(const Plan& plan, const Workload& work, const Step& step, double held);

// The delay of a stream that only analyses, in samples.
Index AnalysisDelay(const Plan& plan);

}  // namespace pghi
