// A single call in steps, so that a server can weigh it before it runs.
//
//   Job job(request, limits);  // Checks it; takes next to no time.
//   job.plan().Prepare(control);
//   Admit(job.Price(threads));
//   Result result = job.Run(control);
//
// The request must outlive the job.

#pragma once

#include "core/pipeline/pipeline.h"

namespace pghi {

class Job {
 public:
  Job(const ReconstructRequest& request, const Limits& limits);
  Job(const AnalyzeRequest& request, const Limits& limits);
  Job(const StretchRequest& request, const Limits& limits);

  Plan& plan() { return plan_; }

  // On at most this many threads, once the plan is prepared.
  Cost Price(int threads) const {
    return Pipeline::Price(plan_, {0, input_.steps(), true}, input_.channels(), threads);
  }

  // It may call `on_read` when it has no more use for the spectrogram's bytes.
  Result Run(const Control& control, const std::function<void()>& on_read = nullptr);

 private:
  Job(const ReconstructRequest& request, const StreamConfig& config, const Limits& limits);
  Job(const ArrayReader& input, const StreamConfig& config, const Limits& limits,
      GivenPhases phases = {});

  Stopwatch watch_;
  ArrayReader input_;
  Plan plan_;
  double planning_seconds_ = 0;
};

}  // namespace pghi
