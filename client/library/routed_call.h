#pragma once

#include "core/base/function_ref.h"
#include "pghi/client.h"

namespace pghi {

// How a job may go besides as one call.
struct Ways {
  bool stream = false;
  int jobs = 1;
};
Ways WaysOf(const ClientOptions& options);

// Does a job on an array in memory by `call`, as a stream through the client if the rule in route.h
// says so, or in parts if that in spread.h does. The result has the same form in each case. `job`
// need not describe the input.
Result CallOrStream(const Client& client, const StreamConfig& job, const ArrayView& input,
                    bool audio, Ways ways, FunctionRef<Result(const ArrayView&)> call);

}  // namespace pghi
