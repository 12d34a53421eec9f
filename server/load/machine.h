#pragma once

#include <cstdint>
#include <filesystem>

namespace pghi {

struct Machine {
  int cores;
  int64_t memory_bytes;
};

// What this process may use: the hardware, cut down by the limits of its control groups.
Machine InspectMachine();

// The memory that this process occupies now. It is zero if the system does not say, and under a
// sanitizer, whose own memory would hide the server's.
int64_t ResidentBytes();
// Hands the pages that malloc has kept for later back to the system.
void ReleaseFreeMemory();

// Raises the limit on open files toward `wanted`, as far as is allowed, and returns it.
int64_t AllowOpenFiles(int64_t wanted);

// Applies the limits, of cgroup version 2 or 1, found under `root` for the groups that the file
// `membership` lists as /proc/self/cgroup does.
Machine ApplyCgroupLimits(Machine machine, const std::filesystem::path& root,
                          const std::filesystem::path& membership);

}  // namespace pghi
