// One-pass PGHI without a queue.
//
// The paper's heap grows a spanning tree that follows the loudest cells, one cell at a time. The
// maximum spanning tree can be had in any order, so this finds most of it with vector code, tile
// by tile and in parallel (basins.h), and the few edges that remain in one global step
// (basin_merger.h). Tiles leave no seams, and the time does not depend on the signal.

#include <bit>
#include <complex>
#include <numbers>
#include <utility>

#include "core/simd/row_kernels.h"
#include "core/solve/methods.h"
#include "core/solve/starts/basin_kernels.h"
#include "core/solve/starts/basin_merger.h"

namespace pghi {
namespace {

constexpr Index kCellsPerTile = 24'000;

class Pghi final : public Solver {
 public:
  Index Run(const Problem& problem, Coefficients& cells) override {
    Context& context = problem.context();
    rows_ = std::max<Index>(8, kCellsPerTile / cells.stride());
    tile_count_ = CeilDiv(cells.frames(), rows_);
    if (std::ssize(tiles_) < tile_count_) tiles_.resize(tile_count_);
    while (std::ssize(workers_) < context.workers()) {
      workers_.push_back({BasinFinder(problem), {}, Buffer<uint32_t>(cells.stride())});
    }
    for (Worker& worker : workers_) worker.finder.Restart(cells.frames() * cells.stride());
    context.ParallelFor(tile_count_, [&](Index tile, int worker) {
      tiles_[tile] = {workers_[worker].finder.Find(problem, tile * rows_, Rows(tile, cells), cells),
                      worker};
    });
    const auto [basins, saddles] = JoinTiles(cells, context);
    const auto phases = merger_.Merge(basins, saddles, context);
    const uint32_t turn = problem.known_frames > 0 ? 0 : GlobalTurn(problem, cells, phases);
    context.ParallelFor(tile_count_, [&](Index tile, int worker) {
      Finish(problem, tile, phases, turn, workers_[worker], cells);
    });
    return 0;
  }

 private:
  struct Worker {
    BasinFinder finder;
    Buffer<uint32_t> basin_phases;
    Buffer<uint32_t> phase;
  };
  struct Tile {
    int32_t Global(int32_t basin) const {
      return basin == kGround ? kGround : basins_before + basin;
    }

    TileBasins found;
    int worker = 0;
    int32_t basins_before = 0;
    Index saddles_before = 0;
  };
  struct Cell {
    int32_t basin;
    uint32_t offset;
  };

  Index Rows(Index tile, const Coefficients& cells) const {
    return std::min(rows_, cells.frames() - tile * rows_);
  }

  Cell CellAt(const Coefficients& cells, Index frame, Index bin) const {
    return {tiles_[frame / rows_].Global(std::bit_cast<int32_t>(cells[frame][bin])),
            std::bit_cast<uint32_t>(cells[frame][cells.stride() + bin])};
  }

  // Numbers the basins of all tiles through. Returns their count, and all saddles in tile order.
  std::pair<Index, std::span<Saddle>> JoinTiles(const Coefficients& cells, Context& context) {
    int32_t basins = 0;
    Index saddles = 0;
    for (Tile& tile : std::span(tiles_).first(tile_count_)) {
      tile.basins_before = std::exchange(basins, basins + tile.found.count);
      tile.saddles_before = std::exchange(saddles, saddles + tile.found.saddle_count);
    }
    // A single worker has them in that order already.
    if (workers_.size() > 1) saddles_.Grow(saddles);
    Saddle* const all =
        workers_.size() > 1 ? saddles_.data() : workers_[0].finder.saddles({}).data();
    context.ParallelFor(tile_count_, [&](Index index, int /*worker*/) {
      const Tile& tile = tiles_[index];
      const Index next_frame = (index + 1) % tile_count_ * rows_;
      Saddle* out = all + tile.saddles_before;
      for (const Saddle saddle : workers_[tile.worker].finder.saddles(tile.found)) {
        const Cell to =
            saddle.to < 0 ? CellAt(cells, next_frame, ~saddle.to) : Cell{tile.Global(saddle.to), 0};
        *out++ = {tile.Global(saddle.from), to.basin, saddle.step - to.offset, saddle.strength};
      }
    });
    return {basins + 1, {all, all + saddles}};
  }

  // The gradient fixes the phase up to a constant. A real signal's lowest bin is real, so this
  // finds the constant that makes it most nearly so.
  uint32_t GlobalTurn(const Problem& problem, const Coefficients& cells,
                      std::span<const uint32_t> phases) const {
    constexpr double kRadians = 2 * std::numbers::pi * 0x1p-32;
    std::complex<double> sum;
    for (Index frame = 0; frame < cells.frames(); ++frame) {
      const Cell cell = CellAt(cells, frame, 0);
      const double magnitude = problem.magnitudes[frame][0];
      if (cell.basin == kGround) continue;
      sum += std::polar(magnitude * magnitude, 2 * (phases[cell.basin] + cell.offset) * kRadians);
    }
    return static_cast<uint32_t>(std::llround(-std::arg(sum) / 2 / kRadians));
  }

  void Finish(const Problem& problem, Index index, std::span<const uint32_t> phases, uint32_t turn,
              Worker& worker, Coefficients& cells) const {
    const Tile& tile = tiles_[index];
    worker.basin_phases.Resize(rows_ * cells.stride() + 1);
    worker.basin_phases[kGround] = 0;
    for (int32_t basin = 1; basin <= tile.found.count; ++basin) {
      worker.basin_phases[basin] = phases[tile.basins_before + basin] + turn;
    }
    for (Index row = 0; row < Rows(index, cells); ++row) {
      const Index frame = index * rows_ + row;
      BasinMath().add_phases(worker.basin_phases.data(), cells.stride(), cells[frame],
                             worker.phase.data());
      Row().polar(problem.magnitudes[frame], worker.phase.data(), cells.stride(), cells[frame]);
      problem.ImposeKnown(frame, cells[frame]);
    }
  }

  Index rows_ = 0;
  Index tile_count_ = 0;
  std::vector<Worker> workers_;
  std::vector<Tile> tiles_;
  Buffer<Saddle> saddles_;
  BasinMerger merger_;
};

}  // namespace

std::unique_ptr<Solver> MakePghi() { return std::make_unique<Pghi>(); }

}  // namespace pghi
