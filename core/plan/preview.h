// What a client may ask about a job before it sends or runs it.

#pragma once

#include <span>

#include "core/base/limits.h"
#include "core/options/job.h"
#include "pghi/stream.h"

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

// The next three say how a job had best travel. Each `job` must have been through DescribeInput.
//
// A job is one call if its input has at most 6 million values and the worker takes it. Otherwise it
// is a stream, item by item. A stream cannot close the circle of a long circular job, so such a job
// may have four times as many. A worker that has no budget of its own to refuse a call by also
// states the job's `coefficients`, for which the same bound holds.
bool PrefersStream(const StreamConfig& job, double coefficients = 0);

// A stream's chunks, which stay well within a worker's limits, as their replies do.
struct ChunkSize {
  Index steps;  // The most frames or samples...
  Index items;  // ...and if an item has no more than those, the most items.
};
// `plan` is the report of the job's preview.
ChunkSize ChunkSizeOf(const StreamConfig& job, const Report& plan, const Limits& limits);

// How many items each part has if `jobs` parts of a batch are to be under way at once, or zero if
// cutting it is not worth it. An analysis is never cut, since its time is that of the transport,
// and since some scales need the whole array.
Index ItemsInPart(const StreamConfig& job, int jobs);

// All of the above at once, for a client that has no core. Of the job's input only the shape
// counts, which for `live` input is that of its first chunk.
PlanResponse AnswerPlan(const Job& job, bool live, int jobs, const Limits& limits);

}  // namespace pghi
