#pragma once

#include <cstdint>

namespace pghi {

// The memory that this process occupies now. It is zero if the system does not say, and under a
// sanitizer, whose own memory would hide the server's.
int64_t ResidentBytes();
// Hands the pages that malloc has kept for later back to the system.
void ReleaseFreeMemory();

// Raises the limit on open files toward `wanted`, as far as is allowed, and returns it.
int64_t AllowOpenFiles(int64_t wanted);

}  // namespace pghi
