#pragma once

#include <algorithm>
#include <optional>

#include "core/gabor/edges.h"

namespace pghi {

// Where the frames of a signal lie, when it is not known yet how many there will be.
struct Grid {
  // The extent of frames `first` up to `end` on their own. Their signal is just what they cover,
  // except at a true end. `length` is that of the whole signal, if they are its last frames.
  Extent Part(const GaborSystem& system, Index first, Index end,
              std::optional<Index> length) const {
    const Index own_start = start + first * system.hop;
    const Index covered_begin = own_start - system.margin;
    const Index covered_end = covered_begin + (end - first - 1) * system.hop + system.span;
    const Index begin = open ? covered_begin : first == 0 ? 0 : std::max<Index>(0, covered_begin);
    const Index stop = std::max(length.value_or(covered_end), open ? covered_end : begin + 1);
    return {own_start - begin, end - first, stop - begin, open ? Padding::kZeros : padding};
  }

  // How many frames need no more than this many samples, the padding before them included.
  Index FramesWithin(const GaborSystem& system, Index samples) const {
    if (padding == Padding::kReflect && samples <= -start) return 0;
    return std::max<Index>(
        0, 1 + FloorDiv(samples - start - system.span + 2 * system.margin, system.hop));
  }

  Index start = 0;  // As in Extent.
  Padding padding = Padding::kZeros;
  bool open = false;  // The signal has no true ends: it goes on as far as any frame reaches.
};

}  // namespace pghi
