#pragma once

#include <cmath>

#include "core/simd/line_kernels.h"

namespace pghi {

// How loud and how quiet one channel's magnitudes have been so far.
class Levels {
 public:
  void Add(const float* magnitude, Index bins) {
    const Range range = LineMath().range(magnitude, bins);
    peak_ = std::max(peak_, range.high);
    if (range.low < lowest_) frames_at_lowest_ = 0;
    lowest_ = std::min(lowest_, range.low);
    frames_at_lowest_ += range.low == lowest_ ? 1 : 0;
    ++frames_;
    if (range.high > 0) sound_end_ = frames_;
  }

  float peak() const { return peak_; }
  Index sound_end() const { return sound_end_; }  // All frames from this one on are silent.

  // Cells up to this magnitude have no usable gradient: they are within the tolerance, or on a flat
  // floor that clipping has left. Only clipping makes many frames bottom out at the very same
  // value.
  float Quiet(double tolerance) const {
    const bool clipped = frames_at_lowest_ > 1 + frames_ / 50 && lowest_ < 0.1F * peak_;
    return std::max(static_cast<float>(tolerance * peak_), clipped ? lowest_ : 0);
  }

 private:
  float peak_ = 0;
  float lowest_ = INFINITY;
  Index frames_at_lowest_ = 0;
  Index frames_ = 0;
  Index sound_end_ = 0;
};

}  // namespace pghi
