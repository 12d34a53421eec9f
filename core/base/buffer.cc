#include "core/base/buffer.h"

#include <malloc.h>
#include <sys/mman.h>

#include <cstdint>
#include <new>

namespace pghi {

void* AllocateLarge(size_t bytes) {
  void* const memory = std::malloc(bytes);
  if (memory == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  // Faulting in small pages costs more than the arithmetic that is then done in them. The advice
  // covers the whole huge pages around the block, so that its neighbours share them.
  constexpr size_t kHugePage = size_t{2} << 20;
  if (bytes >= kHugePage / 8) {
    const size_t before = reinterpret_cast<uintptr_t>(memory) % kHugePage;
    madvise(static_cast<char*>(memory) - before,
            RoundUp(static_cast<Index>(before + bytes), kHugePage), MADV_HUGEPAGE);
  }
#endif
  return memory;
}

void KeepFreedMemory() {
#ifdef __GLIBC__
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, 48 << 20);
  mallopt(M_TOP_PAD, 4 << 20);
#endif
}

}  // namespace pghi
