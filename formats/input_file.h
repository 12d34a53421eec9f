#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <ctime>
#include <optional>
#include <span>
#include <string>

#include "formats/bytes.h"
#include "formats/file_sink.h"

namespace pghi {

// What may be read into memory whole, and what may be read at all.
inline constexpr int64_t kLargestInMemory = int64_t{2} << 30;
inline constexpr int64_t kLargestSpooled = int64_t{64} << 30;

// Deflate shrinks nothing by more than this, so a header that claims more is lying.
inline constexpr int64_t kBestCompression = 1100;

// A file, or standard input for "-". A pipe is read in order for as long as that is all that is
// asked of it; before anything else it is copied to a temporary file.
class InputFile final : public ByteSource {
 public:
  explicit InputFile(const std::string& path);
  // Takes over a descriptor.
  InputFile(int descriptor, std::string name);
  ~InputFile() override;
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;

  const std::string& name() const { return name_; }
  int descriptor() const { return descriptor_; }
  bool is_pipe() const override { return size_ < 0; }
  bool was_piped() const override { return was_piped_; }

  size_t ReadAt(int64_t offset, std::span<char> out) override;
  void Release(int64_t offset) override;

  // Refuses a file that has been written to since it was opened. Every read checks that, so this is
  // for after a library has read it.
  void CheckUnchanged() const;

  // The first `count` bytes, or all there are.
  std::string Head(size_t count) { return Peek(0, count); }

  // Refuses a file that ends too soon. Of a pipe it keeps nothing more, so that must be read in
  // order and without gaps.
  void Read(int64_t offset, std::span<std::byte> out);

  // These make a pipe a file first.
  void Spool();
  int64_t size() override;
  std::string ReadAll();

  // Appends everything to the sink, and returns how many bytes that was. It uses up a pipe.
  int64_t CopyTo(FileSink& sink);

  // A pipe that has not ended this many seconds from now makes a read throw; zero means never.
  void GiveUpAfter(double seconds);
  // From any thread: makes a read that waits for a pipe throw, now or later.
  void Interrupt() { interrupted_ = true; }

 private:
  void AwaitInput();
  size_t ReadSome(int64_t offset, void* out, size_t count);
  int64_t held_end() const { return held_begin_ + std::ssize(held_); }

  std::string name_;
  int descriptor_;
  int64_t size_ = -1;
  bool was_piped_;
  std::optional<timespec> modified_;  // Only of a file that others may write.
  std::string held_;                  // What has come through a pipe, from held_begin_ on.
  int64_t held_begin_ = 0;
  std::optional<std::chrono::steady_clock::time_point> deadline_;
  std::atomic<bool> interrupted_ = false;
};

}  // namespace pghi
