// What this process may use of the machine.

#pragma once

#include <cstdint>
#include <filesystem>

namespace pghi {

struct Machine {
  int cores;
  int64_t memory_bytes;
};

// The cores that this thread may run on and the memory, cut down by the limits of control groups.
Machine InspectMachine();

// Applies the limits, of cgroup version 2 or 1, found under `root` for the groups that the file
// `membership` lists as /proc/self/cgroup does.
Machine ApplyCgroupLimits(Machine machine, const std::filesystem::path& root,
                          const std::filesystem::path& membership);

// The cores that this thread may run on, which is the most threads that a call can use.
int UsableCores();

// The threads of a call that names no number: the usable cores, but no more than a container's CPU
// quota or OMP_NUM_THREADS allow. Those two are read once.
int DefaultThreads();

}  // namespace pghi
