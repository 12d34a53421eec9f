// A unary call in two steps, so that a server can weigh it before it runs.
//
//   const auto job = PlanReconstruct(request, limits);  // Checks it; takes next to no time.
//   Admit(job->cost());
//   Result result = job->Run(control);
//
// The request must outlive the job.

#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "core/base/limits.h"
#include "core/plan/setup.h"
#include "core/values/array_reader.h"
#include "pghi/pghi.h"

namespace pghi {

// The audio that a job returns, as far as a file format cares.
struct AudioKind {
  Index channels = 0;
  std::optional<Index> sample_rate;
};

class Job {
 public:
  virtual ~Job() = default;
  virtual Cost cost() const = 0;
  virtual AudioKind audio_kind() const { return {}; }  // No channels if it returns no audio.
  virtual Result Run(const Control& control) = 0;

  // Run calls this once it has no more use for the spectrogram's bytes, so that they can be freed.
  std::function<void()> on_spectrogram_read = [] {};
};

std::unique_ptr<Job> PlanReconstruct(const ReconstructRequest& request, const Limits& limits);
std::unique_ptr<Job> PlanAnalyze(const AnalyzeRequest& request, const Limits& limits);
std::unique_ptr<Job> PlanStretch(const StretchRequest& request, const Limits& limits);

// Refuses audio that is empty, too large or transposed.
ArrayReader CheckedAudio(const ArrayView& audio, const Limits& limits);

// Refuses a job whose arrays would be too large.
void CheckSize(std::string_view field, const Setup& setup, Index channels, const Extent& extent,
               const Limits& limits);

// The cost of taking `frames` frames through the transform and a resolved method, one channel at a
// time. The input and the outputs come on top.
Cost EstimateCost(const Setup& setup, const MethodOptions* method, Index channels, Index frames);

// Bytes that the outputs take.
double OutputBytes(const Setup& setup, const Outputs& outputs, Index channels, Index frames,
                   Index samples);

}  // namespace pghi
