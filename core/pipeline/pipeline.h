// The one way from input to output. A stream is several pushes and a finish, and a call is one of
// each.
//
//   Plan plan(config, limits);
//   plan.Prepare(control);
//   Pipeline pipeline(plan, control);
//   const ArrayReader chunk = pipeline.Open(frames, /*audio=*/false);
//   Admit(pipeline.Price(&chunk));
//   Send(pipeline.Push(chunk));
//   Admit(pipeline.Price(nullptr));
//   Send(pipeline.Finish());
//
// It checks the input and shares it out among the items, which do the work. After an error it must
// not be used again.

#pragma once

#include <functional>

#include "core/advice/value_judge.h"
#include "core/pipeline/item.h"
#include "core/pipeline/tally.h"
#include "core/plan/plan.h"

namespace pghi {

class Pipeline {
 public:
  // The plan must be prepared, and must outlive it.
  Pipeline(const Plan& plan, const Control& control);

  // The cost of a push with this many channels, on at most this many threads. It includes all that
  // the pipeline holds from earlier pushes that were no larger.
  static Cost Price(const Plan& plan, const Step& step, Index channels, int threads);
  // That of the next push, or with null that of the finish.
  Cost Price(const ArrayReader* chunk) const;
  // The most memory that any push or the finish takes on one thread, if no push has more than one
  // set of channels, nor more input than makes this many frames.
  static Cost PriceAnyStep(const Plan& plan, Index frames);

  // Checks a stream's next chunk in all but its values.
  ArrayReader Open(const ArrayView& chunk, bool audio);

  // Each returns what has become final, with one leading axis, until the next call. Push calls
  // `on_read`, if it is given, once it has no more use for the bytes of a single item's
  // spectrogram.
  Result& Push(const ArrayReader& chunk, const std::function<void()>& on_read = nullptr);
  Result& Finish();

  const Plan& plan() const { return *plan_; }
  const Report& report() const { return result_.report; }

 private:
  Step StepOf(const ArrayReader* chunk) const;
  // Changes the plan if the values of the first whole item show how they must be read.
  void FollowValues();
  void Adopt(Plan plan);
  void Run(const ArrayReader* chunk, const std::function<void()>& on_read);
  void RunWholeItems(const ArrayReader& chunk, const Extent& extent, Outlet& outlet,
                     const std::function<void()>& on_read);
  void FinishReport();

  const Plan* plan_;
  std::optional<Plan> derived_;  // What `plan_` points to, once the input has shown more.
  const TaskEntry& task_;
  Context context_;
  ValueJudge judge_;
  std::vector<std::unique_ptr<Item>> items_;  // Those that have had only a part of their input.
  Index steps_ = 0;                           // Frames or samples that they have had.
  Index channels_done_ = 0;
  Index too_loud_ = 0;  // Values of an analysis that the stored range has clipped.
  Tally tally_;
  Result result_;
};

// Of ends that do not wrap around, an empty mask, and peaks beyond full scale.
void WarnOfAudio(const Plan& plan, const Tally& tally, Report& report);

// Of a large error, with only the advice that can lower it. The report must have its measures.
void WarnOfPoorFit(const Plan& plan, const Tally& tally, Report& report);

}  // namespace pghi
