#include "client/formats/file_sink.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <system_error>

namespace pghi {

FileSink FileSink::StandardOutput() { return {STDOUT_FILENO, "standard output"}; }

FileSink FileSink::Scratch(int descriptor) {
  return {descriptor, fmt::format("a temporary file in {} (TMPDIR)",
                                  std::filesystem::temp_directory_path().string())};
}

void FileSink::WriteAt(int64_t offset, std::span<const std::byte> bytes) { Write(offset, bytes); }

void FileSink::Append(std::span<const std::byte> bytes) { Write(-1, bytes); }

void FileSink::Write(int64_t offset, std::span<const std::byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t count = offset < 0 ? write(descriptor_, bytes.data(), bytes.size())
                                     : pwrite(descriptor_, bytes.data(), bytes.size(), offset);
    if (count < 0 && ShouldRetry(descriptor_, POLLOUT)) continue;
    if (count < 0) Throw();
    bytes = bytes.subspan(count);
    if (offset >= 0) offset += count;
  }
}

void FileSink::Sync() const {
  // These two errors mean that this kind of file has nothing to wait for.
  if (fdatasync(descriptor_) != 0 && errno != EINVAL && errno != EROFS) Throw();
}

void FileSink::Throw() const {
  const int error = errno;
  const bool full = error == ENOSPC || error == EDQUOT || error == EFBIG;
  throw std::runtime_error(fmt::format("cannot write {}: {}; {}", name_, std::strerror(error),
                                       full             ? "make room, or write elsewhere"
                                       : error == EPIPE ? "its reader stopped early"
                                                        : "check where it leads"));
}

int OpenScratchFile() {
  std::string path = std::filesystem::temp_directory_path() / "pghi-XXXXXX";
  const int descriptor = mkostemp(path.data(), O_CLOEXEC);
  if (descriptor < 0) {
    throw std::system_error(errno, std::generic_category(),
                            "cannot make a temporary file; set TMPDIR");
  }
  unlink(path.c_str());
  return descriptor;
}

bool ShouldRetry(int descriptor, short event) {
  if (errno != EAGAIN) return errno == EINTR;
  pollfd ready = {descriptor, event};
  poll(&ready, 1, -1);
  return true;
}

}  // namespace pghi
