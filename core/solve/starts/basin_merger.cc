#include "core/solve/starts/basin_merger.h"

#include <array>
#include <utility>

namespace pghi {

namespace {

inline void Offer(const Saddle& saddle, size_t index, uint64_t* best) {
  const uint64_t key = uint64_t{saddle.strength} << 32 | index;
  best[saddle.from] = std::max(best[saddle.from], key);
  best[saddle.to] = std::max(best[saddle.to], key);
}

}  // namespace

int32_t BasinMerger::Join(int32_t nodes, const Saddle* saddles, Link* links) {
  uint64_t* const best = best_.data();
  uint32_t* const open = words_.data();
  best[kGround] = 0;
  // A node that has found its group holds the group's number, inverted.
  int32_t groups = 0;
  size_t count = 0;
  for (int32_t node = 0; node < nodes; ++node) {
    const uint64_t key = best[node];
    const Saddle& saddle = saddles[static_cast<uint32_t>(key)];
    const int32_t other = key == 0 ? node : saddle.from ^ saddle.to ^ node;
    // Of two nodes that choose each other, the first stays put.
    const int32_t stays = -static_cast<int32_t>((best[other] == key) & (node <= other));
    const uint32_t reversed = -static_cast<uint32_t>(node != saddle.to);
    // An island that is complete has phase zero, as the ground has, and so joins its group.
    const int32_t founds = stays & -static_cast<int32_t>((key != 0) | (node == kGround));
    links[node] = {(~(groups & founds) & stays) | (other & ~stays),
                   ((saddle.step ^ reversed) - reversed) & ~stays};
    groups -= founds;
    open[count] = node;
    count += 1 + stays;
  }
  while (count > 0) {
    for (const uint32_t node : std::span(open, std::exchange(count, 0))) {
      const Link link = links[node];
      const Link next = links[link.parent];
      links[node] = {next.parent, link.offset + next.offset};
      open[count] = node;
      count += next.parent >= 0 ? 1 : 0;
    }
  }
  return groups;
}

std::span<const uint32_t> BasinMerger::Merge(Index basins, Index most_basins,
                                             std::span<Saddle> saddles, Context& context) {
  // The groups at least halve each round, but for the ground.
  std::array<Index, 40> starts = {0};
  size_t rounds = 0;
  auto nodes = static_cast<int32_t>(basins);
  if (basins >= words_.size()) {
    // With some room to spare, the next tile of a stream needs no more.
    words_.Resize(std::min(basins + basins / 4, most_basins) + 1);
    best_.Resize(words_.size());
    links_.Resize(2 * (words_.size() + std::ssize(starts)));
  }
  best_.Zero(nodes);
  uint64_t* const best = best_.data();
  for (size_t i = 0; i < saddles.size(); ++i) {
    // One that crosses a slab's edge may lead from the ground to the ground.
    if (saddles[i].from != saddles[i].to) Offer(saddles[i], i, best);
  }
  for (; !saddles.empty(); ++rounds) {
    context.Poll();
    starts[rounds + 1] = starts[rounds] + nodes;
    Link* const links = links_.data() + starts[rounds];
    nodes = Join(nodes, saddles.data(), links);
    best_.Zero(nodes);
    size_t kept = 0;
    for (const Saddle saddle : saddles) {
      const Link from = links[saddle.from];
      const Link to = links[saddle.to];
      saddles[kept] = {~from.parent, ~to.parent, from.offset + saddle.step - to.offset,
                       saddle.strength};
      kept += from.parent != to.parent ? 1 : 0;
    }
    saddles = saddles.first(kept);
    for (size_t i = 0; i < saddles.size(); ++i) Offer(saddles[i], i, best);
  }
  // Back down: each node's offset becomes its phase.
  Link* const links = links_.data();
  for (; rounds > 1; --rounds) {
    for (Index i = starts[rounds - 2]; i < starts[rounds - 1]; ++i) {
      links[i].offset += links[starts[rounds - 1] + ~links[i].parent].offset;
    }
  }
  for (Index basin = 0; basin < basins; ++basin)
    words_[basin] = rounds > 0 ? links[basin].offset : 0;
  return {words_.data(), static_cast<size_t>(basins)};
}

}  // namespace pghi
