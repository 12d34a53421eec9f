#include "tests/support/heap.h"

#include <malloc.h>

#include <atomic>
#include <cerrno>
#include <cstdlib>

namespace {

std::atomic<int64_t> all_allocations = 0;
std::atomic<int64_t> held_bytes = 0;
std::atomic<int64_t> most_bytes = 0;

}  // namespace

#ifndef PGHI_SANITIZE
namespace {

void* Counted(void* block) {
  ++all_allocations;
  const int64_t held = held_bytes += static_cast<int64_t>(malloc_usable_size(block));
  for (int64_t most = most_bytes; most < held && !most_bytes.compare_exchange_weak(most, held);) {
  }
  return block;
}

void* Uncounted(void* block) {
  held_bytes -= static_cast<int64_t>(malloc_usable_size(block));
  return block;
}

}  // namespace

extern "C" {
void* __libc_malloc(size_t size);
void* __libc_calloc(size_t count, size_t size);
void* __libc_realloc(void* block, size_t size);
void* __libc_memalign(size_t alignment, size_t size);
void __libc_free(void* block);

void* malloc(size_t size) noexcept { return Counted(__libc_malloc(size)); }
void* calloc(size_t count, size_t size) noexcept { return Counted(__libc_calloc(count, size)); }
void* realloc(void* block, size_t size) noexcept {
  return Counted(__libc_realloc(Uncounted(block), size));
}
void* memalign(size_t alignment, size_t size) noexcept {
  return Counted(__libc_memalign(alignment, size));
}
void* aligned_alloc(size_t alignment, size_t size) noexcept { return memalign(alignment, size); }
int posix_memalign(void** block, size_t alignment, size_t size) noexcept {
  *block = memalign(alignment, size);
  return *block != nullptr ? 0 : ENOMEM;
}
void free(void* block) noexcept { __libc_free(Uncounted(block)); }
}
#endif

namespace pghi::test {

HeapWatch::HeapWatch() : allocations_(all_allocations), bytes_(held_bytes) { most_bytes = bytes_; }

int64_t HeapWatch::allocations() const { return all_allocations - allocations_; }
int64_t HeapWatch::peak_bytes() const { return most_bytes - bytes_; }

}  // namespace pghi::test
