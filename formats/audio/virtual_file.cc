#include "formats/audio/virtual_file.h"

#include <cstdio>
#include <mutex>
#include <utility>

namespace pghi {

VirtualFile::VirtualFile(ByteSource& source, int64_t begin, int64_t size, const SF_INFO& raw)
    : source_(&source), begin_(begin), size_(size), info_(raw) {
  Open(SFM_READ);
}

VirtualFile::VirtualFile(ByteSink& sink, const SF_INFO& format) : sink_(&sink), info_(format) {
  Open(SFM_WRITE);
}

VirtualFile::~VirtualFile() {
  if (handle_ != nullptr) sf_close(handle_);
}

void VirtualFile::Open(int mode) {
  static SF_VIRTUAL_IO io = {
      [](void* self) -> sf_count_t { return static_cast<VirtualFile*>(self)->size_; },
      [](sf_count_t offset, int whence, void* self) {
        return static_cast<VirtualFile*>(self)->Seek(offset, whence);
      },
      [](void* to, sf_count_t count, void* self) {
        return static_cast<VirtualFile*>(self)->ReadBytes(to, count);
      },
      [](const void* from, sf_count_t count, void* self) {
        return static_cast<VirtualFile*>(self)->WriteBytes(from, count);
      },
      [](void* self) -> sf_count_t { return static_cast<VirtualFile*>(self)->position_; }};
  // Opening a file touches libsndfile's global error state.
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  handle_ = sf_open_virtual(&io, mode, &info_, this);
  if (handle_ == nullptr) refusal_ = sf_strerror(nullptr);
  if (failure_) Close();
}

sf_count_t VirtualFile::Seek(sf_count_t offset, int whence) {
  const sf_count_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? position_ : size_;
  // The Ogg decoder looks for the last page, and does without it if the seek fails.
  if (__builtin_add_overflow(base, offset, &offset) || offset < 0 || offset > kEndless / 2)
    return -1;
  return position_ = offset;
}

sf_count_t VirtualFile::ReadBytes(void* to, sf_count_t count) noexcept try {
  count = std::min(count, size_ - position_);
  if (source_ == nullptr || failure_ || count <= 0) return 0;
  count = static_cast<sf_count_t>(
      source_->ReadAt(offset(), {static_cast<char*>(to), static_cast<size_t>(count)}));
  position_ += count;
  return count;
} catch (...) {
  failure_ = std::current_exception();
  return 0;
}

// The coders are told of no failure, since they do not all expect one.
sf_count_t VirtualFile::WriteBytes(const void* from, sf_count_t count) noexcept {
  try {
    if (!failure_)
      sink_->WriteAt(position_, {static_cast<const std::byte*>(from), static_cast<size_t>(count)});
  } catch (...) {
    failure_ = std::current_exception();
  }
  position_ += count;
  size_ = std::max(size_, position_);
  return count;
}

int64_t VirtualFile::Read(float* interleaved, int64_t count) {
  return Checked(sf_readf_float(handle_, interleaved, count));
}

bool VirtualFile::Write(const float* interleaved, int64_t count) {
  return Checked(sf_writef_float(handle_, interleaved, count) == count);
}

bool VirtualFile::Write(const int* interleaved, int64_t count) {
  return Checked(sf_writef_int(handle_, interleaved, count) == count);
}

int VirtualFile::Close() {
  return Checked(handle_ != nullptr ? sf_close(std::exchange(handle_, nullptr)) : 0);
}

}  // namespace pghi
