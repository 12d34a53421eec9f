#include "core/base/buffer.h"

#include <sys/mman.h>

#include <new>

namespace pghi {

void* AllocateAligned(size_t bytes) {
  // Faulting in small pages costs more than the arithmetic that is then done in them.
  constexpr size_t kHugePage = size_t{2} << 20;
  const bool huge = bytes >= kHugePage / 2;
  const size_t alignment = huge ? kHugePage : kLanes * sizeof(float);
  const size_t rounded = (bytes + alignment - 1) / alignment * alignment;
  void* memory = std::aligned_alloc(alignment, rounded);
  if (memory == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (huge) madvise(memory, rounded, MADV_HUGEPAGE);
#endif
  return memory;
}

}  // namespace pghi
