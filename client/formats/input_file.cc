#include "client/formats/input_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <system_error>
#include <vector>

#include "core/base/fail.h"

namespace pghi {
namespace {

int Open(const std::string& path) {
  const int descriptor = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) Fail(path, "{}; check the path", std::strerror(errno));
  return descriptor;
}

}  // namespace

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

void WriteFully(int descriptor, std::span<const std::byte> bytes, int64_t offset) {
  while (!bytes.empty()) {
    const ssize_t count = offset < 0 ? write(descriptor, bytes.data(), bytes.size())
                                     : pwrite(descriptor, bytes.data(), bytes.size(), offset);
    if (count < 0) throw std::system_error(errno, std::generic_category(), "cannot write");
    bytes = bytes.subspan(count);
    if (offset >= 0) offset += count;
  }
}

InputFile::InputFile(const std::string& path)
    : InputFile(Open(path), path == "-" ? "standard input" : path) {}

InputFile::InputFile(int descriptor, std::string name)
    : name_(std::move(name)), descriptor_(descriptor) {
  struct stat status {};
  if (fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode)) size_ = status.st_size;
}

InputFile::~InputFile() { close(descriptor_); }

size_t InputFile::ReadSome(int64_t offset, void* out, size_t count) {
  size_t done = 0;
  while (done < count) {
    char* const to = static_cast<char*>(out) + done;
    const ssize_t got =
        is_pipe() ? read(descriptor_, to, count - done)
                  : pread(descriptor_, to, count - done, offset + static_cast<int64_t>(done));
    if (got < 0) Fail(name_, "{}; give a readable file", std::strerror(errno));
    if (got == 0) break;
    done += got;
  }
  return done;
}

std::string_view InputFile::Head(size_t count) {
  if (const size_t held = head_.size(); held < count) {
    head_.resize(count);
    head_.resize(held + ReadSome(static_cast<int64_t>(held), head_.data() + held, count - held));
  }
  return {head_.data(), std::min(count, head_.size())};
}

void InputFile::Read(int64_t offset, std::span<std::byte> out) {
  size_t done = 0;
  if (offset < std::ssize(head_))
    done = head_.copy(reinterpret_cast<char*>(out.data()), out.size(), offset);
  done += ReadSome(offset + static_cast<int64_t>(done), out.data() + done, out.size() - done);
  if (done < out.size()) {
    Fail(name_, "it is cut off after {} bytes; save or copy it again",
         offset + static_cast<int64_t>(done));
  }
}

void InputFile::Spool() {
  if (!is_pipe()) return;
  InputFile copy(OpenScratchFile(), name_);
  WriteFully(copy.descriptor_, std::as_bytes(std::span(head_)));
  int64_t size = std::ssize(head_);
  std::vector<std::byte> block(1 << 20);
  while (const size_t count = ReadSome(0, block.data(), block.size())) {
    size += static_cast<int64_t>(count);
    if (size > kLargestSpooled) Fail(name_, "it passes the limit of 64 GiB for a pipe; use a file");
    WriteFully(copy.descriptor_, {block.data(), count});
  }
  lseek(copy.descriptor_, 0, SEEK_SET);
  std::swap(descriptor_, copy.descriptor_);
  size_ = size;
}

int64_t InputFile::size() {
  Spool();
  return size_;
}

std::string InputFile::ReadAll() {
  if (size() > kLargestInMemory)
    Fail(name_, "it passes the limit of 2 GiB for this format; save it as .npy");
  std::string bytes(size_, '\0');
  Read(0, std::as_writable_bytes(std::span(bytes)));
  return bytes;
}

}  // namespace pghi
