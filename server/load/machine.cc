#include "server/load/machine.h"

#include <fcntl.h>
#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <fstream>
#include <string>

#include "core/base/process.h"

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

int64_t ResidentBytes() {
#ifdef PGHI_SANITIZE
  return 0;
#else
  // The second number of this file, in pages.
  static const int kFile = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  std::array<char, 128> text{};
  const char* const blank =
      pread(kFile, text.data(), text.size() - 1, 0) > 0 ? std::strchr(text.data(), ' ') : nullptr;
  return blank == nullptr ? 0 : std::strtoll(blank, nullptr, 10) * sysconf(_SC_PAGESIZE);
#endif
}

void ReleaseFreeMemory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

int64_t AllowOpenFiles(int64_t wanted) {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = std::clamp<rlim_t>(wanted, limit.rlim_cur, limit.rlim_max);
  setrlimit(RLIMIT_NOFILE, &limit);
  getrlimit(RLIMIT_NOFILE, &limit);
  return static_cast<int64_t>(std::min<rlim_t>(limit.rlim_cur, INT32_MAX));
}

Machine InspectMachine() {
  const Machine hardware = {UsableCores(), sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE)};
  return ApplyCgroupLimits(hardware, "/sys/fs/cgroup", "/proc/self/cgroup");
}

}  // namespace pghi
