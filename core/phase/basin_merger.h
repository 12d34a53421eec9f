#pragma once

#include <cstdint>
#include <span>

#include "core/base/buffer.h"
#include "core/base/context.h"
#include "core/phase/basins.h"

namespace pghi {

// The second, global half of the spanning tree, by Boruvka's algorithm: each group of basins takes
// its phase over its strongest saddle, and the merged groups do the same until no saddle is left.
class BasinMerger {
 public:
  // Returns the phase of each basin. kGround, and one basin on each island, have phase zero.
  // Overwrites the saddles.
  std::span<const uint32_t> Merge(Index basins, std::span<Saddle> saddles, Context& context);

 private:
  struct Link {
    int32_t parent;
    uint32_t offset;
  };

  void Offer(const Saddle& saddle, size_t index);
  // Returns the number of groups, and leaves each node's group in its link.
  int32_t Join(int32_t nodes, std::span<const Saddle> saddles, Link* links);

  Buffer<uint64_t> best_;  // Strength and index of each node's strongest saddle.
  Buffer<int32_t> names_;
  Buffer<Link> links_;
  Buffer<Link> round_;
  Buffer<uint32_t> phases_;
};

}  // namespace pghi
