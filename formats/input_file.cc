#include "formats/input_file.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <vector>

#include "core/base/limits.h"

namespace pghi {
namespace {

constexpr int64_t kBlockBytes = 1 << 20;

int Open(const std::string& path) {
  const int descriptor = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor >= 0) return descriptor;
  const int error = errno;
  if (struct stat link{}; error == ENOENT && lstat(path.c_str(), &link) == 0)
    Fail(path, "it is a link that leads nowhere; mend or remove it");
  Fail(path, "{}; check the path", std::strerror(error));
}

}  // namespace

InputFile::InputFile(const std::string& path)
    : InputFile(Open(path), path == "-" ? "standard input" : path) {
  struct stat status {};
  if (!is_pipe() && fstat(descriptor_, &status) == 0) modified_ = status.st_mtim;
}

InputFile::InputFile(int descriptor, std::string name)
    : name_(std::move(name)), descriptor_(descriptor) {
  struct stat status {};
  if (fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode)) size_ = status.st_size;
  was_piped_ = is_pipe();
}

InputFile::~InputFile() { close(descriptor_); }

void InputFile::CheckUnchanged() const {
  struct stat status {};
  if (modified_ && fstat(descriptor_, &status) == 0 &&
      (status.st_size != size_ || status.st_mtim.tv_sec != modified_->tv_sec ||
       status.st_mtim.tv_nsec != modified_->tv_nsec))
    Fail(name_, "it was changed while it was being read; run this again once it is saved");
}

void InputFile::GiveUpAfter(double seconds) {
  using Clock = std::chrono::steady_clock;
  if (seconds <= 0) return;
  deadline_ = Clock::now() +
              std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

void InputFile::AwaitInput() {
  constexpr int kMillisecondsBetweenLooks = 50;
  pollfd input = {descriptor_, POLLIN};
  while (poll(&input, 1, kMillisecondsBetweenLooks) == 0) {
    if (interrupted_ || (deadline_ && std::chrono::steady_clock::now() > *deadline_))
      throw Error(ErrorCode::kCancelled, "the wait for input was given up");
  }
}

size_t InputFile::ReadSome(int64_t offset, void* out, size_t count) {
  size_t done = 0;
  while (done < count) {
    if (is_pipe()) AwaitInput();
    char* const to = static_cast<char*>(out) + done;
    const ssize_t got =
        is_pipe() ? read(descriptor_, to, count - done)
                  : pread(descriptor_, to, count - done, offset + static_cast<int64_t>(done));
    if (got < 0 && ShouldRetry(descriptor_, POLLIN)) continue;
    if (got < 0) Fail(name_, "{}; give a readable file", std::strerror(errno));
    if (got == 0) break;
    done += got;
  }
  CheckUnchanged();
  return done;
}

size_t InputFile::ReadAt(int64_t offset, std::span<char> out) {
  if (!is_pipe()) return ReadSome(offset, out.data(), out.size());
  if (offset < held_begin_) throw std::logic_error("a pipe cannot be read again");
  for (int64_t missing = 0; (missing = offset + std::ssize(out) - held_end()) > 0;) {
    const size_t held = held_.size();
    CheckLimit(name_, "bytes of header", static_cast<double>(held), kLargestInMemory, "use a file");
    const size_t wanted = std::min(missing, kBlockBytes);
    held_.resize(held + wanted);
    held_.resize(held + ReadSome(0, held_.data() + held, wanted));
    if (held_.size() < held + wanted) break;
  }
  return offset < held_end() ? held_.copy(out.data(), out.size(), offset - held_begin_) : 0;
}

void InputFile::Release(int64_t offset) {
  const int64_t count = std::clamp<int64_t>(offset - held_begin_, 0, std::ssize(held_));
  held_.erase(0, count);
  held_begin_ += count;
}

void InputFile::Read(int64_t offset, std::span<std::byte> out) {
  size_t done = 0;
  if (offset < held_end())
    done = held_.copy(reinterpret_cast<char*>(out.data()), out.size(), offset - held_begin_);
  done += ReadSome(offset + static_cast<int64_t>(done), out.data() + done, out.size() - done);
  if (done < out.size()) {
    Fail(name_, "it is cut off after {} bytes; save or copy it again",
         offset + static_cast<int64_t>(done));
  }
}

int64_t InputFile::CopyTo(FileSink& sink) {
  sink.Append(held_);
  int64_t size = held_end();
  std::vector<std::byte> block(kBlockBytes);
  while (const size_t count = ReadSome(size, block.data(), block.size())) {
    size += static_cast<int64_t>(count);
    if (is_pipe() && size > kLargestSpooled)
      Fail(name_, "it passes the limit of 64 GiB for a pipe; use a file");
    sink.Append({block.data(), count});
  }
  return size;
}

void InputFile::Spool() {
  if (!is_pipe()) return;
  InputFile copy(OpenScratchFile(), name_);
  FileSink sink = FileSink::Scratch(copy.descriptor_);
  size_ = CopyTo(sink);
  held_.clear();
  lseek(copy.descriptor_, 0, SEEK_SET);
  std::swap(descriptor_, copy.descriptor_);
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
