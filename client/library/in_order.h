#pragma once

#include <cstddef>

#include "core/base/function_ref.h"

namespace pghi {

// Calls work(index) for each index below `count`, on up to `jobs` threads, and then finish(index)
// on this thread and in order. Work runs at most `ahead` indices before finishing. After an
// exception no more work starts, and that of the lowest index is thrown.
void InOrder(size_t count, int jobs, size_t ahead, FunctionRef<void(size_t)> work,
             FunctionRef<void(size_t)> finish);

}  // namespace pghi
