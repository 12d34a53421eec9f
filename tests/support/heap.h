// Counts what the whole process takes from malloc, and so also from new and FFTW. Linking
// heap.cc into a program puts it in front of the C library's allocator.

#pragma once

#include <cstdint>

namespace pghi::test {

// The sanitizers bring their own allocator, and under them nothing is counted.
#ifdef PGHI_SANITIZE
inline constexpr bool kCountsHeap = false;
#else
inline constexpr bool kCountsHeap = true;
#endif

// What has happened since it was made. Only one may be in use at a time.
class HeapWatch {
 public:
  HeapWatch();

  int64_t allocations() const;
  int64_t peak_bytes() const;  // Above what was held at first.

 private:
  int64_t allocations_;
  int64_t bytes_;
};

}  // namespace pghi::test
