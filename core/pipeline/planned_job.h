// A single call in steps, so that a server can weigh it before it runs.
//
//   PlannedJob planned(job, limits);  // Checks it; takes next to no time.
//   planned.plan().Prepare(control);
//   Admit(planned.Price(threads));
//   Result result = planned.Run(control);

#pragma once

#include "core/options/job.h"
#include "core/pipeline/pipeline.h"

namespace pghi {

class PlannedJob {
 public:
  // The job must outlive it.
  PlannedJob(const Job& job, const Limits& limits);

  Plan& plan() { return plan_; }

  // On at most this many threads, once the plan is prepared.
  Cost Price(int threads) const {
    return Pipeline::Price(plan_, {0, input_.steps(), true}, input_.channels(), threads);
  }

  // It may call `on_read` when it has no more use for the spectrogram's bytes.
  Result Run(const Control& control, const std::function<void()>& on_read = nullptr);

 private:
  PlannedJob(const Job& job, const StreamConfig& config, const Limits& limits);

  Stopwatch watch_;
  const Job& job_;
  ArrayReader input_;
  Plan plan_;
  double planning_seconds_ = 0;
};

}  // namespace pghi
