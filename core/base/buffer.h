#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <memory>
#include <span>

#include "core/base/index.h"

namespace pghi {

// The widest vector, in floats. Lines are padded to it, so that kernels need no remainder loop.
inline constexpr Index kLanes = 16;

// Floats from one line to the next. At least one cell of padding separates the lines.
constexpr Index StrideFor(Index columns) { return RoundUp(columns + 1, kLanes); }

struct FreeBlock {
  void operator()(void* block) const;
  size_t bytes;
};
using Block = std::unique_ptr<void, FreeBlock>;

// As malloc, but on huge pages if it is large and the process is our own.
Block AllocateLarge(size_t bytes);

// From now on, keeps some of the large blocks that are freed, for later calls. A host's malloc
// would give them back to the kernel, and touching fresh pages takes a fifth of a default call.
// Call it once, before any work.
void KeepFreedBlocks();

// Aligned, uninitialised storage that only ever grows, so that reusing it allocates nothing.
template <typename T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(Index size) { Zero(size); }

  // Growing loses the contents.
  void Resize(Index size) {
    if (size > capacity_) {
      // Not aligned_alloc: glibc cannot reuse such a block for another of the same size.
      constexpr size_t kAlignment = kLanes * sizeof(float);
      size_t room = size * sizeof(T) + kAlignment;
      block_.reset();
      block_ = AllocateLarge(room);
      void* start = block_.get();
      data_ = static_cast<T*>(std::align(kAlignment, size * sizeof(T), start, room));
      capacity_ = size;
    }
    size_ = size;
  }
  void Zero(Index size) {
    Resize(size);
    std::fill_n(data(), size, T{});
  }

  Index size() const { return size_; }
  T* data() { return data_; }
  const T* data() const { return data_; }
  T& operator[](Index i) { return data()[i]; }
  const T& operator[](Index i) const { return data()[i]; }

 private:
  Block block_;
  T* data_ = nullptr;
  Index size_ = 0;
  Index capacity_ = 0;
};

// One line for each frame, of Parts padded runs of floats. Whoever writes a line leaves zeros in
// its padding.
template <int Parts>
class Lines {
 public:
  Lines() = default;
  Lines(Index frames, Index columns) { Resize(frames, columns); }
  // Borrows lines that lie elsewhere.
  Lines(float* first, Index frames, Index columns)
      : data_(first), frames_(frames), columns_(columns), stride_(StrideFor(columns)) {}

  void Resize(Index frames, Index columns) {
    frames_ = frames;
    columns_ = columns;
    stride_ = StrideFor(columns);
    values_.Resize(frames * line_size());
    data_ = values_.data();
  }
  void Zero() { std::ranges::fill(floats(), 0.0F); }
  // Replaces the first `count` lines.
  void CopyLines(const Lines& source, Index count) { std::copy(source[0], source[count], data_); }

  Index frames() const { return frames_; }
  Index columns() const { return columns_; }
  Index stride() const { return stride_; }
  Index line_size() const { return Parts * stride_; }
  std::span<float> floats() { return {data_, data_ + frames_ * line_size()}; }
  float* operator[](Index frame) { return data_ + frame * line_size(); }
  const float* operator[](Index frame) const { return data_ + frame * line_size(); }

 private:
  Buffer<float> values_;
  float* data_ = nullptr;
  Index frames_ = 0;
  Index columns_ = 0;
  Index stride_ = 0;
};

using Plane = Lines<1>;

// A line is a "spectrum": stride() real parts, then stride() imaginary parts. Phase is counted from
// the middle sample of the frame's window.
using Coefficients = Lines<2>;

}  // namespace pghi
