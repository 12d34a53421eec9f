#pragma once

#include <algorithm>
#include <vector>

#include "core/base/index.h"

namespace pghi {

// A contiguous window onto an endless sequence of items, each `width` floats, addressed by their
// position in the sequence. It stops allocating once it has held its largest window.
class SlidingBuffer {
 public:
  explicit SlidingBuffer(Index width = 1, Index begin = 0)
      : width_(width), stored_begin_(begin), begin_(begin), end_(begin) {}

  Index begin() const { return begin_; }
  Index end() const { return end_; }
  float* at(Index position) { return values_.data() + (position - stored_begin_) * width_; }

  // Appends zeros up to `end`.
  void ExtendTo(Index end) {
    if (end <= end_) return;
    if ((end - stored_begin_) * width_ > std::ssize(values_)) {
      if (begin_ > stored_begin_) std::copy(at(begin_), at(end_), values_.data());
      stored_begin_ = begin_;
      const Index needed = (end - begin_) * width_;
      if (2 * needed > std::ssize(values_)) values_.resize(3 * needed);
    }
    std::fill(at(end_), at(end), 0.0F);
    end_ = end;
  }

  void Append(const float* items, Index count) {
    ExtendTo(end_ + count);
    std::copy_n(items, count * width_, at(end_ - count));
  }

  void DropBefore(Index position) { begin_ = std::clamp(position, begin_, end_); }

 private:
  Index width_;
  Index stored_begin_;
  Index begin_;
  Index end_;
  std::vector<float> values_;
};

}  // namespace pghi
