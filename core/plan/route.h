// How a job had best travel to whoever does it. Clients ask here, or through the Plan RPC, and have
// no rule of their own. Each `job` must have been through DescribeInput.

#pragma once

#include "core/base/limits.h"
#include "pghi/stream.h"

namespace pghi {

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

}  // namespace pghi
