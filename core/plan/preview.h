// What a client may ask about a job before it sends or runs it.

#pragma once

#include <span>

#include "core/base/limits.h"
#include "core/options/job.h"

namespace pghi {

// States the layout if a preset is named without one, and a spectrogram of this shape fits that
// preset only the other way round. Models keep their features both ways.
void FitLayout(std::span<const int64_t> shape, TransformOptions& transform,
               const ValueOptions& values, const Limits& limits = {});

// Fills in the fields of `config` that say what an input of this shape is like. The shape must have
// passed CheckShape, and have channels.
void DescribeInput(const std::vector<int64_t>& shape, bool audio, StreamConfig& config);

struct Preview {
  Report report;  // The options with their defaults, and if the length is known, the output's size.
  bool streams;   // False if the scale needs the whole array.
};

// Refuses what the job would refuse before it looks at any value, whatever its size.
Preview PreviewOf(const StreamConfig& config, const Limits& limits = {});

// All of the above and of route.h at once, for a client that has no core. Of the job's input only
// the shape counts, which for `live` input is that of its first chunk.
PlanResponse AnswerPlan(const Job& job, bool live, int jobs, const Limits& limits);

}  // namespace pghi
