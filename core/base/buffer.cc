#include "core/base/buffer.h"

#include <sys/mman.h>

#include <cstdint>
#include <new>

#include "core/base/process.h"

namespace pghi {

void* AllocateLarge(size_t bytes) {
  void* const memory = std::malloc(bytes);
  if (memory == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  // Faulting in small pages costs more than the arithmetic that is then done in them. The advice
  // covers the whole huge pages around the block, so that its neighbours share them.
  constexpr size_t kHugePage = size_t{2} << 20;
  if (bytes >= kHugePage / 8 && ProcessClaimed()) {
    const size_t before = reinterpret_cast<uintptr_t>(memory) % kHugePage;
    madvise(static_cast<char*>(memory) - before,
            RoundUp(static_cast<Index>(before + bytes), kHugePage), MADV_HUGEPAGE);
  }
#endif
  return memory;
}

}  // namespace pghi
