// When a job goes as one call, and when as a stream. The command and pghi::Client both ask here,
// and client/python/pghi/_route.py is the same rule in Python.
//
// A job is one call if its input has at most 6 million values and the worker takes it. Otherwise it
// is a stream, item by item. A stream cannot close the circle of a long circular job, so such a job
// may have four times as many. A job that no stream can take is a call whatever its size.

#pragma once

#include <optional>

#include "core/values/array_parts.h"
#include "pghi/client.h"

namespace pghi {

// The most values that a job's input may have and still be tried as one call.
double LargestCall(const StreamConfig& job);

// Runs `call` or `stream`, and the other if the first is refused as too large. `stream` sets its
// argument once it has been accepted. `job` must have been through DescribeInput. A job that gives
// a phase can be `only_call`.
void Route(const StreamConfig& job, bool only_call, FunctionRef<void()> call,
           FunctionRef<void(bool& opened)> stream);

// Cuts a stream's input into parts that stay well within a worker's limits, and so do their
// replies.
class Chunker {
 public:
  // `plan` is the job's preview. A limit of zero means none.
  Chunker(const StreamConfig& job, const Report& plan, const Capabilities::Limits& limits);

  // Makes the parts no longer than this.
  void Shorten(int64_t steps) { steps_ = std::min(steps_, steps); }

  // Nothing after the last part. If the length is not known, there is no last part.
  std::optional<Part> Next();
  double fraction_done() const;

 private:
  int64_t channels_;  // Of one set of items.
  int64_t all_channels_;
  int64_t length_;
  int64_t steps_;  // In each part...
  int64_t sets_;   // ...or this many whole sets, if one fits.
  Part next_;
};

}  // namespace pghi
