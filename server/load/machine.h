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

// Applies the limits, of cgroup version 2 or 1, found under `root` for the groups that the file
// `membership` lists as /proc/self/cgroup does.
Machine ApplyCgroupLimits(Machine machine, const std::filesystem::path& root,
                          const std::filesystem::path& membership);

}  // namespace pghi
