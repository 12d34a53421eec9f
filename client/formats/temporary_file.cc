#include "client/formats/temporary_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <random>

#include "client/library/spread.h"

namespace pghi {
namespace {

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

}  // namespace

TemporaryFile::TemporaryFile(const std::filesystem::path& folder, mode_t permissions)
    : path_(folder / fmt::format(".pghi-{:08x}.part", std::random_device{}())) {
  Replace(nullptr, path_.c_str());
  StopIfDying();
  descriptor_ = open(path_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, permissions);
  if (dying) unlink(path_.c_str());
}

TemporaryFile::~TemporaryFile() {
  if (descriptor_ >= 0) {
    close(descriptor_);
    unlink(path_.c_str());
  }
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
