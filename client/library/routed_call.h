#pragma once

#include "core/base/function_ref.h"
#include "pghi/client.h"

namespace pghi {

// Does a job on an array in memory by `call`, or as a stream through the client if the rule in
// route.h says so. The result has the same form either way. `job` need not describe the input.
Result CallOrStream(const Client& client, StreamConfig job, const ArrayView& input, bool audio,
                    bool only_call, FunctionRef<Result()> call);

}  // namespace pghi
