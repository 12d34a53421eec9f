#pragma once

#include <memory>

#include "core/base/sliding_buffer.h"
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
  explicit Item(const Plan& plan) : plan_(plan) {}

  // Where a channel's samples go, if audio comes.
  virtual SlidingBuffer& InputOf(Index channel) = 0;
  virtual void ReadFrames(const ArrayReader& /*chunk*/) {}

  const Plan& plan_;
  Index first_channel_ = 0;
};

// What the pipeline needs of each task. A price is that of one item, for a step of its input.
struct TaskEntry {
  std::unique_ptr<Item> (*make)(const Plan&, Context&);
  Cost (*price)(const Plan&, double threads, const Step&);
  Index (*delay)(const Plan&);
};
extern const TaskEntry kRebuilding;
extern const TaskEntry kAnalysis;
extern const TaskEntry kStretching;
extern const TaskEntry kBankRebuilding;  // These two are for constant-Q spectrograms.
extern const TaskEntry kBankAnalysis;

template <typename Kind>
std::unique_ptr<Item> MakeItem(const Plan& plan, Context& context) {
  return std::make_unique<Kind>(plan, context);
}

}  // namespace pghi
