// Where the bytes of an audio file come from, and where they go.

#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace pghi {

// A file, memory or a pipe. A pipe keeps what has come through it until that is released, so it can
// be read in any order from there on.
class ByteSource {
 public:
  virtual ~ByteSource() = default;

  // Fills `out` unless the source ends first, and returns how many bytes that took.
  virtual size_t ReadAt(int64_t offset, std::span<char> out) = 0;

  // Whether the bytes are still arriving, so that asking for the size would wait for their end.
  virtual bool is_pipe() const { return false; }
  // Whether they came through a pipe, even if all have arrived.
  virtual bool was_piped() const { return false; }

  // This makes a pipe a file, so nothing may have been released.
  virtual int64_t size() = 0;

  // Says that nothing before `offset` will be read again.
  virtual void Release(int64_t /*offset*/) {}

  // `count` bytes, or all there are.
  std::string Peek(int64_t offset, size_t count) {
    std::string bytes(count, '\0');
    bytes.resize(ReadAt(offset, bytes));
    return bytes;
  }
};

// It borrows the bytes.
class MemorySource final : public ByteSource {
 public:
  explicit MemorySource(std::string_view bytes) : bytes_(bytes) {}

  size_t ReadAt(int64_t offset, std::span<char> out) override {
    return offset < size() ? bytes_.copy(out.data(), out.size(), offset) : 0;
  }
  int64_t size() override { return std::ssize(bytes_); }

 private:
  std::string_view bytes_;
};

class ByteSink {
 public:
  virtual ~ByteSink() = default;

  // Writes all of the bytes, or throws.
  virtual void WriteAt(int64_t offset, std::span<const std::byte> bytes) = 0;
};

class MemorySink final : public ByteSink {
 public:
  void WriteAt(int64_t offset, std::span<const std::byte> more) override {
    bytes.resize(std::max(bytes.size(), offset + more.size()));
    std::ranges::copy(more, reinterpret_cast<std::byte*>(bytes.data()) + offset);
  }

  std::string bytes;
};

}  // namespace pghi
