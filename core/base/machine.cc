#include "core/base/machine.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <fstream>
#include <string>
#include <thread>

namespace pghi {
namespace {

namespace fs = std::filesystem;

// No limit is written as "max" or -1, and so reads as zero or less.
int64_t ReadNumber(std::istream&& file) {
  int64_t number = 0;
  file >> number;
  return number;
}

void ApplyGroup(const fs::path& group, Machine& machine) {
  int64_t quota = ReadNumber(std::ifstream(group / "cpu.cfs_quota_us"));
  int64_t period = ReadNumber(std::ifstream(group / "cpu.cfs_period_us"));
  std::ifstream(group / "cpu.max") >> quota >> period;
  if (quota > 0 && period > 0) {
    machine.cores =
        static_cast<int>(std::min<int64_t>(machine.cores, (quota + period - 1) / period));
  }
  for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
    const int64_t bytes = ReadNumber(std::ifstream(group / name));
    if (bytes > 0) machine.memory_bytes = std::min(machine.memory_bytes, bytes);
  }
}

Machine WithinOwnGroups(const Machine& machine) {
  return ApplyCgroupLimits(machine, "/sys/fs/cgroup", "/proc/self/cgroup");
}

// OMP_NUM_THREADS may be a list, whose first number is for the outermost level.
int AllowedThreads() {
  const int quota = WithinOwnGroups({INT32_MAX, INT64_MAX}).cores;
  const char* const text = std::getenv("OMP_NUM_THREADS");
  const int64_t asked = text != nullptr ? std::strtoll(text, nullptr, 10) : 0;
  return asked > 0 && asked < quota ? static_cast<int>(asked) : quota;
}

// It has no lock, which a fork could leave taken. Threads that race find the same value.
std::atomic<int> allowed_threads = 0;

}  // namespace

Machine ApplyCgroupLimits(Machine machine, const fs::path& root, const fs::path& membership) {
  std::ifstream file(membership);
  std::string id;
  std::string controllers;
  std::string path;
  while (std::getline(file, id, ':') && std::getline(file, controllers, ':') &&
         std::getline(file, path)) {
    // A limit may sit on any group above ours, and a container sees its own as the top one.
    fs::path group = root / controllers;
    ApplyGroup(group, machine);
    for (const fs::path& part : fs::path(path).relative_path()) ApplyGroup(group /= part, machine);
  }
  return machine;
}

Machine InspectMachine() {
  return WithinOwnGroups({UsableCores(), sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE)});
}

int UsableCores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof(cores), &cores) == 0) return CPU_COUNT(&cores);
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

int DefaultThreads() {
  if (allowed_threads == 0) allowed_threads = AllowedThreads();
  return std::min<int>(allowed_threads, UsableCores());
}

}  // namespace pghi
