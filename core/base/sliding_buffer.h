#pragma once

#include <algorithm>
#include <span>

#include "core/base/buffer.h"

namespace pghi {

// A contiguous window onto an endless sequence of elements, each `width` floats, addressed by their
// position in the sequence. It stops allocating once it has held its largest window.
class SlidingBuffer {
 public:
  explicit SlidingBuffer(Index width = 1, Index begin = 0)
      : width_(width), stored_begin_(begin), begin_(begin), end_(begin) {}

  // Borrows a whole sequence, and must not be extended.
  explicit SlidingBuffer(std::span<float> all)
      : width_(1), stored_begin_(0), begin_(0), end_(std::ssize(all)), data_(all.data()) {}

  // The most that it takes to hold this many floats. One that is extended only `once` fits them
  // exactly; any other has a quarter to spare, and two blocks while it moves.
  static double Bytes(double floats, bool once = false) { return (once ? 4 : 9) * floats; }

  Index begin() const { return begin_; }
  Index end() const { return end_; }
  float* at(Index position) { return data_ + (position - stored_begin_) * width_; }
  std::span<float> between(Index first, Index end) { return {at(first), at(end)}; }

  // For an empty one that will hold no more than this many, so that it never has to move.
  void Reserve(Index count) {
    values_.Resize(count * width_ * 9 / 8);
    data_ = values_.data();
  }

  // Makes room up to `end`, and returns the new part, which is not initialised.
  std::span<float> Extend(Index end) {
    const Index old_end = end_;
    if ((end - stored_begin_) * width_ > values_.size()) {
      const Index needed = (end - begin_) * width_;
      Buffer<float> larger;
      if (needed + needed / 8 > values_.size())
        larger.Resize(needed + (values_.size() > 0 ? needed / 4 : 0));
      std::copy(at(begin_), at(end_), (larger.size() > 0 ? larger : values_).data());
      if (larger.size() > 0) values_ = std::move(larger);
      data_ = values_.data();
      stored_begin_ = begin_;
    }
    end_ = std::max(end_, end);
    return between(old_end, end_);
  }
  void Append(std::span<const float> floats) {
    std::copy_n(floats.data(), floats.size(), Extend(end_ + std::ssize(floats) / width_).data());
  }
  void ExtendWithZeros(Index end) { std::ranges::fill(Extend(end), 0.0F); }

  void DropBefore(Index position) { begin_ = std::clamp(position, begin_, end_); }

 private:
  Index width_;
  Index stored_begin_;
  Index begin_;
  Index end_;
  float* data_ = nullptr;
  Buffer<float> values_;
};

}  // namespace pghi
