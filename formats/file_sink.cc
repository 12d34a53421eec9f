#include "formats/file_sink.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <stdexcept>

namespace pghi {

FileSink FileSink::StandardOutput() { return {STDOUT_FILENO, "standard output"}; }

FileSink FileSink::Scratch(int descriptor) {
  return {descriptor, fmt::format("a temporary file in {} (TMPDIR)", ScratchFolder())};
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

std::string ScratchFolder() {
  const char* const folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != '\0' ? folder : "/tmp";
}

int OpenScratchFile() {
  std::string path = ScratchFolder() + "/pghi-XXXXXX";
  const int descriptor = mkostemp(path.data(), O_CLOEXEC);
  if (descriptor < 0) FileSink::Scratch(descriptor).Throw();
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
