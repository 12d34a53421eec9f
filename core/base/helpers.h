// The threads that calls borrow.
//
// They start when a call first wants them, are shared by all calls, and end after a second without
// work. The child of a fork starts its own. That is why this is not oneTBB or OpenMP, whose pools
// cannot be used after a fork.

#pragma once

#include "core/base/function_ref.h"

namespace pghi {

// Runs work(0) on this thread, and work(1) to work(helpers) on those helpers that are free before
// work(0) returns. So the work must not count on any of them. Then it waits for those that came,
// and meanwhile calls `waiting` every few milliseconds. It rethrows the first exception of them
// all.
void RunWithHelpers(int helpers, FunctionRef<void(int)> work, FunctionRef<void()> waiting);

}  // namespace pghi
