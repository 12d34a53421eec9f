#pragma once

#include <cstdint>
#include <span>

#include "core/base/buffer.h"
#include "core/base/context.h"
#include "core/solve/starts/slab.h"

namespace pghi {

// The second, global half of the spanning tree, by Boruvka's algorithm: each group of basins takes
// its phase over its strongest saddle, and the merged groups do the same until no saddle is left.
class BasinMerger {
 public:
  // Returns the phase of each basin. kGround, and one basin on each island, have phase zero.
  // Overwrites the saddles. It keeps memory for no more than `most_basins`.
  std::span<const uint32_t> Merge(Index basins, Index most_basins, std::span<Saddle> saddles,
                                  Context& context);

  // A key, a word, and a link of two words in each round. The rounds together take two links.
  static constexpr double kBytesPerBasin = sizeof(uint64_t) + (1 + 2 * 2) * sizeof(uint32_t);

 private:
  // A node is a basin in the first round, and after that a group from the round before.
  struct Link {
    int32_t parent;   // Another node, or the number of the node's group with its bits inverted.
    uint32_t offset;  // The node's phase minus its parent's.
  };

  // Links each node over its strongest saddle, and then to its group. Returns the group count.
  int32_t Join(int32_t nodes, const Saddle* saddles, Link* links, Context& context);
  // Finds the strongest saddle of each node.
  void Choose(int32_t nodes, std::span<const Saddle> saddles, Context& context);

  Buffer<uint64_t> best_;  // Strength and index of each node's strongest saddle.
  Buffer<uint32_t> words_;
  Buffer<Link> links_;  // Of every round, one after another.
};

}  // namespace pghi
