// Spreads the items of one batch over replicas. client/python/pghi/_spread.py follows the same
// rule.
//
// The batch is cut into parts of whole items, and each part is a job of its own. So a part that
// loses its replica is all that is done again. An analysis is never cut, since its time is that of
// the transport, and since some scales need the whole array.

#pragma once

#include <array>
#include <optional>

#include "core/values/array_parts.h"
#include "pghi/client.h"

namespace pghi {

inline constexpr std::array kResultArrays = {&Result::audio, &Result::phase, &Result::coefficients,
                                             &Result::spectrogram};

// ClientOptions::jobs, or its default.
int JobsOf(const ClientOptions& options);

// `job` must have been through DescribeInput.
bool WorthSpreading(const StreamConfig& job, int jobs);

// `cut` copies a part of the input, on one thread at a time. `work` does the job on such a copy,
// and `receive` gets the results in order, shaped as a stream's replies. Returns the report of all.
//
// If a part is refused as invalid, it returns nothing. Values are judged against the peak of the
// whole batch, and errors name their place in it, so the job must then be done whole.
std::optional<Report> Spread(const StreamConfig& job, int jobs,
                             FunctionRef<ArrayView(const Part&, Buffer<std::byte>&)> cut,
                             FunctionRef<Result(const ArrayView&)> work,
                             FunctionRef<void(const Result&)> receive);

}  // namespace pghi
