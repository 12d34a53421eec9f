#pragma once

#include <cstdint>

#include "core/base/buffer.h"

namespace pghi {

// Starts to bring the `count` floats after the first `skipped` into the cache. They need not exist.
// It pays just before an FFT, during which the processor would fetch nothing by itself.
inline void Prefetch(const float* values, Index skipped, Index count) {
  const auto start = reinterpret_cast<uintptr_t>(values);
  for (Index index = skipped; index < skipped + count; index += kLanes) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not be moved past its array.
    __builtin_prefetch(reinterpret_cast<const void*>(start + index * sizeof(float)));
  }
}

}  // namespace pghi
