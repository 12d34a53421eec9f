#include "client/formats/temporary_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <random>

namespace pghi {
namespace {

// A command has at most two outputs and a copy of its input at once.
std::array<std::atomic<const char*>, 4> unfinished;

void Replace(const char* old_path, const char* new_path) {
  for (auto& slot : unfinished) {
    const char* expected = old_path;
    if (slot.compare_exchange_strong(expected, new_path)) return;
  }
}

void RemoveAndDie(int signal) {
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
  descriptor_ = open(path_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, permissions);
}

TemporaryFile::~TemporaryFile() {
  if (descriptor_ >= 0) {
    close(descriptor_);
    unlink(path_.c_str());
  }
  Replace(path_.c_str(), nullptr);
}

void TemporaryFile::HandleSignals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(signal, RemoveAndDie) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

}  // namespace pghi
