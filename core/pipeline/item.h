#pragma once

#include <deque>
#include <memory>

#include "core/pipeline/analyzer.h"
#include "core/pipeline/outlet.h"
#include "core/pipeline/tally.h"

namespace pghi {

// One recording on its way through the stages: a single channel, or several that are linked. Items
// know nothing of each other.
class Item {
 public:
  virtual ~Item() = default;

  // Takes its own channels of a chunk, which start at `first_channel`, as they do in the outlet.
  void Read(const ArrayReader& chunk, Index first_channel);

  // Does all that can be done, and writes what has become final. With `end`, no more will come.
  virtual void Work(const std::optional<Extent>& end, Outlet& outlet) = 0;

  Tally tally;

 protected:
  Item(const Plan& plan, Context& context);

  virtual void ReadFrames(const ArrayReader& /*chunk*/) {}

  // How many frames of the audio can be analysed by now.
  Index ReadyFrames(const std::optional<Extent>& end);
  // Calls visit(frame, fft) for these frames of the audio, with the frame in fft.spectrum().
  void Analyze(Index channel, Index first, Index end, FunctionRef<void(Index, FrameFft&)> visit);

  const Plan& plan_;
  const GaborSystem& system_;
  FrameWorkers workers_;
  std::deque<Analyzer> input_;           // For each channel, if audio comes.
  std::deque<Outlet::Scratch> scratch_;  // For each worker, if frames go out.
  Index first_channel_ = 0;
};

// The frames that an input of this many frames or samples has brought.
Index FramesOf(const Plan& plan, Index steps, bool last);

// The cost of what every item has: its workers, and `held` samples of each channel of audio.
Cost PriceItem(const Plan& plan, const Workload& work, const Step& step, double held);

// The delay of a stream that only analyses, in samples.
Index AnalysisDelay(const Plan& plan);

// What the pipeline needs of each task. A price is that of one item, for a step of its input.
struct TaskEntry {
  std::unique_ptr<Item> (*make)(const Plan&, Context&);
  Cost (*price)(const Plan&, const Workload&, const Step&);
  Index (*delay)(const Plan&);
};
extern const TaskEntry kRebuilding;
extern const TaskEntry kAnalysis;
extern const TaskEntry kStretching;

template <typename Kind>
std::unique_ptr<Item> MakeItem(const Plan& plan, Context& context) {
  return std::make_unique<Kind>(plan, context);
}

}  // namespace pghi
