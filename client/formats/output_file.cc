#include "client/formats/output_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <random>
#include <vector>

#include "client/formats/input_file.h"
#include "core/base/fail.h"

namespace pghi {
namespace {

namespace fs = std::filesystem;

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

[[noreturn]] void CannotWrite(const std::string& path) {
  Fail(path, "cannot write there: {}; check the folder and its permissions", std::strerror(errno));
}

}  // namespace

void OutputFile::CleanUpOnSignals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(signal, RemoveAndDie) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  // These become errors from write.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

OutputFile::OutputFile(const std::string& path) : path_(path) {
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  if (path == "-" || (fs::exists(status) && !fs::is_regular_file(status))) {
    pipe_ = path == "-" ? dup(STDOUT_FILENO) : open(path.c_str(), O_WRONLY | O_CLOEXEC);
    if (pipe_ < 0) CannotWrite(path);
    if (isatty(pipe_) != 0)
      Fail("--output", "a terminal cannot show this; name a file or use a pipe");
    descriptor_ = OpenScratchFile();
    return;
  }
  if (fs::exists(status)) path_ = fs::canonical(path);  // A link stays a link.
  temporary_path_ =
      fs::path(path_).replace_filename(fmt::format(".pghi-{:08x}.part", std::random_device{}()));
  Replace(nullptr, temporary_path_.c_str());
  descriptor_ = open(temporary_path_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor_ < 0) {
    Replace(temporary_path_.c_str(), nullptr);
    CannotWrite(path);
  }
  if (fs::exists(status)) fs::permissions(temporary_path_, status.permissions(), ignored);
}

OutputFile::~OutputFile() {
  close(descriptor_);
  if (pipe_ >= 0) {
    close(pipe_);
  } else {
    unlink(temporary_path_.c_str());
    Replace(temporary_path_.c_str(), nullptr);
  }
}

void OutputFile::Commit() {
  if (pipe_ < 0) return fs::rename(temporary_path_, path_);
  InputFile written(dup(descriptor_), path_);
  std::vector<std::byte> block;
  for (int64_t offset = 0; offset < written.size(); offset += std::ssize(block)) {
    block.resize(std::min<int64_t>(1 << 20, written.size() - offset));
    written.Read(offset, block);
    WriteFully(pipe_, block);
  }
}

}  // namespace pghi
