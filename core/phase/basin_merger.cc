#include "core/phase/basin_merger.h"

namespace pghi {

void BasinMerger::Offer(const Saddle& saddle, size_t index) {
  const uint64_t key = saddle.from == saddle.to ? 0 : uint64_t{saddle.strength} << 32 | index;
  best_[saddle.from] = std::max(best_[saddle.from], key);
  best_[saddle.to] = std::max(best_[saddle.to], key);
}

int32_t BasinMerger::Join(int32_t nodes, std::span<const Saddle> saddles, Link* links) {
  best_[kGround] = 0;
  int32_t groups = 0;
  for (int32_t node = 0; node < nodes; ++node) {
    const uint64_t key = best_[node];
    const Saddle& saddle = saddles[static_cast<uint32_t>(key)];
    const int32_t other = key == 0 ? node : saddle.from ^ saddle.to ^ node;
    // Of two nodes that choose each other, the first stays put.
    const bool stays = (best_[other] == key) & (node <= other);
    const uint32_t step = node == saddle.to ? saddle.step : -saddle.step;
    links[node] = {stays ? node : other, stays ? 0 : step};
    names_[node] = groups;
    groups += stays ? 1 : 0;
  }
  for (bool moved = true; moved;) {
    moved = false;
    for (int32_t node = 0; node < nodes; ++node) {
      const Link link = links[node];
      const Link next = links[link.parent];
      const Link last = links[next.parent];
      links[node] = {last.parent, link.offset + next.offset + last.offset};
      moved |= last.parent != next.parent;
    }
  }
  for (int32_t node = 0; node < nodes; ++node) links[node].parent = names_[links[node].parent];
  return groups;
}

std::span<const uint32_t> BasinMerger::Merge(Index basins, std::span<Saddle> saddles,
                                             Context& context) {
  auto nodes = static_cast<int32_t>(basins);
  names_.Resize(basins);
  links_.Resize(basins);
  round_.Resize(basins);
  for (int32_t basin = 0; basin < nodes; ++basin) links_[basin] = {basin, 0};
  best_.Zero(nodes);
  for (size_t i = 0; i < saddles.size(); ++i) Offer(saddles[i], i);
  while (!saddles.empty()) {
    context.Poll();
    nodes = Join(nodes, saddles, round_.data());
    for (Index basin = 0; basin < basins; ++basin) {
      const Link next = round_[links_[basin].parent];
      links_[basin] = {next.parent, links_[basin].offset + next.offset};
    }
    best_.Zero(nodes);
    size_t kept = 0;
    for (const Saddle saddle : saddles) {
      const Link from = round_[saddle.from];
      const Link to = round_[saddle.to];
      saddles[kept] = {from.parent, to.parent, from.offset + saddle.step - to.offset,
                       saddle.strength};
      kept += from.parent != to.parent ? 1 : 0;
    }
    saddles = saddles.first(kept);
    for (size_t i = 0; i < saddles.size(); ++i) Offer(saddles[i], i);
  }
  phases_.Resize(basins);
  for (Index basin = 0; basin < basins; ++basin) phases_[basin] = links_[basin].offset;
  return {phases_.data(), static_cast<size_t>(basins)};
}

}  // namespace pghi
