#include "core/solve/starts/basin_merger.h"

#include <array>
#include <utility>

namespace pghi {

void BasinMerger::Choose(int32_t nodes, std::span<const Saddle> saddles, Context& context) {
  uint64_t* const best = best_.data();
  context.InPieces(nodes, [=](Index begin, Index end) { std::fill(best + begin, best + end, 0); });
  context.InPieces(std::ssize(saddles), [=](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      const Saddle saddle = saddles[i];
      // One that crosses a slab's edge may lead back to where it came from.
      if (saddle.from == saddle.to) continue;
      const uint64_t key = uint64_t{saddle.strength} << 32 | static_cast<uint64_t>(i);
      best[saddle.from] = std::max(best[saddle.from], key);
      best[saddle.to] = std::max(best[saddle.to], key);
    }
  });
  best[kGround] = 0;
}

int32_t BasinMerger::Join(int32_t nodes, const Saddle* saddles, Link* links, Context& context) {
  const uint64_t* const best = best_.data();
  uint32_t* const open = words_.data();
  // Branches here would be mispredicted half the time, so masks of all ones stand in for them:
  //
  //   if the node has no saddle: it joins the ground's group
  //   else if the other end chose the same saddle, and this node comes first: it founds a group
  //   else: its parent is the other end, its offset is the saddle's step, and it is listed as open
  Index groups = 0;
  Index count = 0;
  context.InPieces(nodes, [&](Index begin, Index end) {
    auto group = static_cast<int32_t>(groups);
    uint32_t* listed = open + count;
    for (auto node = static_cast<int32_t>(begin); node < end; ++node) {
      const uint64_t key = best[node];
      const Saddle& saddle = saddles[static_cast<uint32_t>(key)];
      const int32_t other = key == 0 ? node : saddle.from ^ saddle.to ^ node;
      // Of two nodes that choose each other, the first stays put.
      const int32_t stays = -static_cast<int32_t>((best[other] == key) & (node <= other));
      const uint32_t reversed = -static_cast<uint32_t>(node != saddle.to);
      // An island that is complete has phase zero, as the ground has, and so joins its group.
      const int32_t founds = stays & -static_cast<int32_t>((key != 0) | (node == kGround));
      links[node] = {(~(group & founds) & stays) | (other & ~stays),
                     ((saddle.step ^ reversed) - reversed) & ~stays};
      group -= founds;
      *listed = node;
      listed += 1 + stays;
    }
    groups = group;
    count = listed - open;
  });
  // Each open node takes its parent's parent, until that is a group.
  while (count > 0) {
    context.InPieces(std::exchange(count, 0), [&](Index begin, Index end) {
      for (const uint32_t node : std::span(open + begin, open + end)) {
        const Link link = links[node];
        const Link next = links[link.parent];
        links[node] = {next.parent, link.offset + next.offset};
        open[count] = node;
        count += next.parent >= 0 ? 1 : 0;
      }
    });
  }
  return static_cast<int32_t>(groups);
}

std::span<const uint32_t> BasinMerger::Merge(Index basins, Index most_basins,
                                             std::span<Saddle> saddles, Context& context) {
  // The groups at least halve each round, but for the ground, and there are fewer than 2^31 basins.
  constexpr size_t kMostRounds = 40;
  std::array<Index, kMostRounds> starts = {0};  // Where each round's links begin.
  size_t rounds = 0;
  auto nodes = static_cast<int32_t>(basins);
  if (basins >= words_.size()) {
    // With some room to spare, the next tile of a stream needs no more.
    const Index spare = basins / 4;
    words_.Resize(std::min(basins + spare, most_basins) + 1);
    best_.Resize(words_.size());
    links_.Resize(2 * (words_.size() + std::ssize(starts)));
  }
  for (; !saddles.empty(); ++rounds) {
    context.Poll();
    starts[rounds + 1] = starts[rounds] + nodes;
    Link* const links = links_.data() + starts[rounds];
    Choose(nodes, saddles, context);
    nodes = Join(nodes, saddles.data(), links, context);
    // The saddles between two different groups go on to the next round.
    Index kept = 0;
    context.InPieces(std::ssize(saddles), [&](Index begin, Index end) {
      for (const Saddle saddle : saddles.subspan(begin, end - begin)) {
        const Link from = links[saddle.from];
        const Link to = links[saddle.to];
        saddles[kept] = {~from.parent, ~to.parent, from.offset + saddle.step - to.offset,
                         saddle.strength};
        kept += from.parent != to.parent ? 1 : 0;
      }
    });
    saddles = saddles.first(kept);
  }
  // Back down: each node's offset becomes its phase.
  for (; rounds > 1; --rounds) {
    Link* const links = links_.data() + starts[rounds - 2];
    const Link* const groups = links_.data() + starts[rounds - 1];
    context.InPieces(groups - links, [=](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) links[i].offset += groups[~links[i].parent].offset;
    });
  }
  context.InPieces(basins, [&](Index begin, Index end) {
    for (Index basin = begin; basin < end; ++basin)
      words_[basin] = rounds > 0 ? links_[basin].offset : 0;
  });
  return {words_.data(), static_cast<size_t>(basins)};
}

}  // namespace pghi
