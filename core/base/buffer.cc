#include "core/base/buffer.h"

#include <sys/mman.h>

#include <cstdint>
#include <mutex>
#include <new>
#include <vector>

#include "core/base/process.h"

namespace pghi {
namespace {

constexpr size_t kSmallestKept = size_t{64} << 10;
constexpr size_t kMostKeptBytes = size_t{48} << 20;  // A default call on 10 s of music needs 35 MB.

// The blocks that are kept, oldest first. It is never destroyed, since a call may outlive main.
class Shelf {
 public:
  // So that Put never allocates.
  Shelf() { blocks_.reserve(kMostKeptBytes / kSmallestKept); }

  // The smallest one that is large enough, unless most of it would lie idle.
  Block Take(size_t bytes) {
    const ForkGuard guard;
    const std::lock_guard lock(mutex_);
    const auto spare = [&](const Kept& kept) {
      return kept.bytes >= bytes ? kept.bytes - bytes : SIZE_MAX;
    };
    const auto best = std::ranges::min_element(blocks_, {}, spare);
    if (best == blocks_.end() || spare(*best) > 2 * bytes) return nullptr;
    Block block(best->memory, {best->bytes});
    Remove(best);
    return block;
  }

  void Put(void* memory, size_t bytes) {
    const ForkGuard guard;
    const std::lock_guard lock(mutex_);
    while (bytes_ + bytes > kMostKeptBytes) {
      std::free(blocks_.front().memory);
      Remove(blocks_.begin());
    }
    blocks_.push_back({memory, bytes});
    bytes_ += bytes;
  }

 private:
  struct Kept {
    void* memory;
    size_t bytes;
  };

  void Remove(std::vector<Kept>::iterator place) {
    bytes_ -= place->bytes;
    blocks_.erase(place);
  }

  std::mutex mutex_;
  std::vector<Kept> blocks_;
  size_t bytes_ = 0;
};

Shelf* shelf = nullptr;

Shelf* ShelfFor(size_t bytes) {
  return bytes >= kSmallestKept && bytes <= kMostKeptBytes / 2 ? shelf : nullptr;
}

}  // namespace

void KeepFreedBlocks() { shelf = new Shelf; }

void FreeBlock::operator()(void* block) const {
  Shelf* const place = ShelfFor(bytes);
  place != nullptr ? place->Put(block, bytes) : std::free(block);
}

Block AllocateLarge(size_t bytes) {
  if (Shelf* const place = ShelfFor(bytes)) {
    if (Block kept = place->Take(bytes)) return kept;
  }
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
  return {memory, {bytes}};
}

}  // namespace pghi
