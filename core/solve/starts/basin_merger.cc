#include "core/solve/starts/basin_merger.h"

#include <array>
#include <utility>

namespace pghi {
namespace {

// Marks in place of a parent, until the groups are numbered.
constexpr int32_t kJoinsGround = ~kGround;
constexpr int32_t kFoundsGroup = kJoinsGround - 1;

// Calls visit(begin, end) on pieces of the range up to `count`, in parallel.
void InParallel(Context& context, Index count, FunctionRef<void(Index, Index)> visit) {
  constexpr Index kPiece = 1 << 13;
  context.ParallelFor(CeilDiv(count, kPiece), [&](Index piece, int /*worker*/) {
    visit(piece * kPiece, std::min(count, (piece + 1) * kPiece));
  });
}

}  // namespace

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
  //   if the node has no saddle: it is a whole island, and takes phase zero as the ground does
  //   else if the other end chose the same saddle, and this node comes first: it founds a group
  //   else: its parent is the other end, and its offset is the saddle's step
  InParallel(context, nodes, [=](Index begin, Index end) {
    for (auto node = static_cast<int32_t>(begin); node < end; ++node) {
      const uint64_t key = best[node];
      const Saddle& saddle = saddles[static_cast<uint32_t>(key)];
      const int32_t other = key == 0 ? node : saddle.from ^ saddle.to ^ node;
      const int32_t stays = -static_cast<int32_t>((best[other] == key) & (node <= other));
      const uint32_t reversed = -static_cast<uint32_t>(node != saddle.to);
      const int32_t mark = key == 0 ? kJoinsGround : kFoundsGroup;
      links[node] = {(mark & stays) | (other & ~stays),
                     ((saddle.step ^ reversed) - reversed) & ~stays};
    }
  });
  // The founders number their groups, after the ground's. Nodes with a parent are listed as open.
  Index groups = kGround + 1;
  Index count = 0;
  context.InPieces(nodes, [&](Index begin, Index end) {
    auto group = static_cast<int32_t>(groups);
    uint32_t* listed = open + count;
    for (auto node = static_cast<int32_t>(begin); node < end; ++node) {
      const int32_t parent = links[node].parent;
      const int32_t founds = -static_cast<int32_t>(parent == kFoundsGroup);
      links[node].parent = (~group & founds) | (parent & ~founds);
      group -= founds;
      *listed = node;
      listed += parent >= 0 ? 1 : 0;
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
    InParallel(context, std::ssize(saddles), [=](Index begin, Index end) {
      for (Saddle& saddle : saddles.subspan(begin, end - begin)) {
        const Link from = links[saddle.from];
        const Link to = links[saddle.to];
        saddle = {~from.parent, ~to.parent, from.offset + saddle.step - to.offset, saddle.strength};
      }
    });
    Index kept = 0;
    context.InPieces(std::ssize(saddles), [&](Index begin, Index end) {
      for (const Saddle saddle : saddles.subspan(begin, end - begin)) {
        saddles[kept] = saddle;
        kept += saddle.from != saddle.to ? 1 : 0;
      }
    });
    saddles = saddles.first(kept);
  }
  // Back down: each node's offset becomes its phase.
  for (; rounds > 1; --rounds) {
    Link* const links = links_.data() + starts[rounds - 2];
    const Link* const groups = links_.data() + starts[rounds - 1];
    InParallel(context, groups - links, [=](Index begin, Index end) {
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
