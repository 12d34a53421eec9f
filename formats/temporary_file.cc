#include "formats/temporary_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <mutex>
#include <random>
#include <set>

#include "core/base/limits.h"

namespace pghi {
namespace {

namespace fs = std::filesystem;

// Each job has at most two outputs, one that is being replaced, and a copy of its input.
std::array<std::atomic<const char*>, size_t{4} * kMostJobs> unfinished;
std::atomic<bool> dying = false;

// While one thread removes the files, the others must neither make a file nor free a name.
void StopIfDying() {
  while (dying) pause();
}

void Replace(const char* old_path, const char* new_path) {
  for (auto& slot : unfinished) {
    const char* expected = old_path;
    if (slot.compare_exchange_strong(expected, new_path)) return;
  }
}

void RemoveAndDie(int signal) {
  dying = true;
  for (const auto& slot : unfinished) {
    if (const char* path = slot.load()) unlink(path);
  }
  std::signal(signal, SIG_DFL);
  raise(signal);
}

std::string LinkTo(int descriptor) { return fmt::format("/proc/self/fd/{}", descriptor); }

// Removes the named files that no running program holds a lock on. It looks into a folder once.
void RemoveOrphans(const fs::path& folder) {
  static std::mutex mutex;
  static std::set<fs::path> swept;
  const std::lock_guard lock(mutex);
  if (!swept.insert(folder).second) return;
  // A file that has only just been made may not be locked yet.
  const auto settled = fs::file_time_type::clock::now() - std::chrono::seconds(1);
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    const fs::path& path = entry->path();
    std::error_code ignored;
    if (!path.filename().string().starts_with(".pghi-") || path.extension() != ".part" ||
        !entry->is_regular_file(ignored) || entry->last_write_time(ignored) > settled)
      continue;
    const int descriptor = open(path.c_str(), O_RDWR | O_NOFOLLOW | O_CLOEXEC);
    if (descriptor < 0) continue;
    if (flock(descriptor, LOCK_EX | LOCK_NB) == 0) unlink(path.c_str());
    close(descriptor);
  }
}

}  // namespace

TemporaryFile::TemporaryFile(const fs::path& folder, mode_t permissions, bool needs_name)
    : path_(folder / fmt::format(".pghi-{:08x}.part", std::random_device{}())) {
  Replace(nullptr, path_.c_str());
  StopIfDying();
  if (!needs_name) descriptor_ = open(folder.c_str(), O_RDWR | O_TMPFILE | O_CLOEXEC, permissions);
  // Only /proc can give it a name later.
  if (descriptor_ >= 0 && access(LinkTo(descriptor_).c_str(), F_OK) == 0) return;
  if (descriptor_ >= 0) close(descriptor_);
  RemoveOrphans(folder);
  descriptor_ = open(path_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, permissions);
  named_ = descriptor_ >= 0;
  if (named_) flock(descriptor_, LOCK_SH);  // HDF5 takes such a lock too.
  if (dying) unlink(path_.c_str());
}

bool TemporaryFile::Publish(const fs::path& target) {
  const auto link_as = [&](const char* name) {
    return linkat(AT_FDCWD, LinkTo(descriptor_).c_str(), AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0;
  };
  if (!named_ && link_as(target.c_str())) return true;
  // A link cannot replace a file.
  named_ = named_ || link_as(path_.c_str());
  if (dying) unlink(path_.c_str());
  return named_ && rename(path_.c_str(), target.c_str()) == 0;
}

TemporaryFile::~TemporaryFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (named_) unlink(path_.c_str());
  Replace(path_.c_str(), nullptr);
  StopIfDying();
}

void TemporaryFile::HandleSignals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(signal, RemoveAndDie) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

}  // namespace pghi
