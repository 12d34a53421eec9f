// One-pass PGHI without a queue.
//
// The paper's heap grows a spanning tree that follows the loudest cells, one cell at a time. The
// maximum spanning tree can be had in any order, so this finds most of it with vector code, slab
// by slab and in parallel (basins.h), and the few edges that remain in one global step
// (basin_merger.h). Slabs leave no seams, and the time hardly depends on the signal.
// docs/spanning-tree.md explains the whole.

#include <bit>
#include <complex>
#include <numbers>
#include <utility>

#include "core/simd/line_kernels.h"
#include "core/solve/methods.h"
#include "core/solve/starts/basin_merger.h"
#include "core/solve/starts/basins.h"
#include "core/solve/starts/slab.h"

namespace pghi {
namespace {

constexpr Index kCellsPerSlab = 24'000;  // Their working memory fits the second-level cache.
constexpr Index kFewestLines = 8;        // With fewer, most basins would be cut by a slab's edge.
// The estimated time of the tree for each cell, in nanoseconds.
constexpr double kFormulaTime = 20;
constexpr double kLearnedTime = 30;

Index SlabLines(Index stride) { return std::max(kFewestLines, kCellsPerSlab / stride); }

// No two neighbours are both peaks, except that a slab's first and last lines may be all peaks.
Index MostBasins(Index frames, Index stride) {
  return (frames / 2 + CeilDiv(frames, SlabLines(stride)) + 1) * stride;
}

class Pghi final : public Solver {
 public:
  Index Run(const Problem& problem, Coefficients& cells) override {
    const StepKind& steps = *problem.tuning.steps;
    if (std::exchange(steps_, &steps) != &steps) workers_.clear();
    Context& context = problem.context();
    lines_ = SlabLines(cells.stride());
    slab_count_ = CeilDiv(cells.frames(), lines_);
    if (std::ssize(slabs_) < slab_count_) slabs_.resize(slab_count_);
    while (std::ssize(workers_) < context.workers()) {
      workers_.push_back({BasinFinder(problem), {}, Buffer<uint32_t>(cells.stride())});
    }
    const Index room =
        MostSaddles(std::min(lines_, cells.frames()), cells.stride(), steps.learned());
    saddles_.Resize(slab_count_ * room);
    sharpened_.Resize(steps.sharpens ? cells.frames() : 0, cells.columns());
    context.ParallelFor(slab_count_, [&](Index index, int worker) {
      const SlabBasins found = workers_[worker].finder.Find(
          problem, index * lines_, LinesOf(index, cells), cells, sharpened_);
      // A single worker goes in order, and so needs no gaps between the slabs' saddles.
      Saddle* const place = workers_.size() == 1 && index > 0
                                ? std::to_address(slabs_[index - 1].saddles.end())
                                : &saddles_[index * room];
      slabs_[index] = {found.count, {place, std::ranges::copy(found.saddles, place).out}};
    });
    const auto [basins, saddles] = JoinSlabs(cells, context);
    const auto phases =
        merger_.Merge(basins, MostBasins(cells.frames(), cells.stride()), saddles, context);
    const uint32_t rotation = !problem.known.empty() ? 0 : GlobalRotation(problem, cells, phases);
    context.ParallelFor(slab_count_, [&](Index slab, int worker) {
      Finish(problem, slab, phases, rotation, workers_[worker], cells);
    });
    return 0;
  }

  Cost Price(const Workload& work) const override {
    const StepKind& steps = *work.tuning->steps;
    const auto frames = static_cast<Index>(work.frames);
    const Index stride = work.system.stride;
    const Index lines = std::clamp<Index>(frames, 1, SlabLines(stride));
    const double slabs = Real(CeilDiv(frames, lines));
    const double worker = BasinFinder::Bytes(Real(lines), work.stride) +
                          sizeof(uint32_t) * Real(SlabLines(stride) * stride);
    const Index saddles = MostSaddles(lines, stride, steps.learned());
    const Cost tree = {work.threads * worker +
                           slabs * (sizeof(SlabRecord) + sizeof(Saddle) * Real(saddles)) +
                           BasinMerger::kBytesPerBasin * Real(MostBasins(frames, stride)),
                       (steps.learned() ? kLearnedTime : kFormulaTime) * work.cells()};
    // Each slab also needs the steps into the next one.
    return tree + steps.price(work.Of(work.frames + slabs));
  }

 private:
  struct Worker {
    BasinFinder finder;
    Buffer<uint32_t> basin_phases;
    Buffer<uint32_t> phase;
  };
  // What is kept of a slab once its scratch memory is used for the next.
  struct SlabRecord {
    // A basin's number among those of all slabs.
    int32_t Global(int32_t basin) const {
      return basin == kGround ? kGround : basins_before + basin;
    }

    int32_t basins = 0;
    std::span<Saddle> saddles;
    int32_t basins_before = 0;
  };
  struct Cell {
    int32_t basin;
    uint32_t offset;
  };

  Index LinesOf(Index slab, const Coefficients& cells) const {
    return std::min(lines_, cells.frames() - slab * lines_);
  }

  Cell CellAt(const Coefficients& cells, Index frame, Index bin) const {
    return {slabs_[frame / lines_].Global(std::bit_cast<int32_t>(cells[frame][bin])),
            std::bit_cast<uint32_t>(cells[frame][cells.stride() + bin])};
  }

  // Numbers the basins of all slabs through. Returns their count, and all saddles in slab order.
  std::pair<Index, std::span<Saddle>> JoinSlabs(const Coefficients& cells, Context& context) {
    int32_t basins = 0;
    const auto slabs = std::span(slabs_).first(slab_count_);
    for (SlabRecord& slab : slabs) slab.basins_before = std::exchange(basins, basins + slab.basins);
    context.ParallelFor(slab_count_, [&](Index index, int /*worker*/) {
      const SlabRecord& slab = slabs[index];
      const Index next_frame = (index + 1) % slab_count_ * lines_;
      for (Saddle& saddle : slab.saddles) {
        const Cell to =
            saddle.to < 0 ? CellAt(cells, next_frame, ~saddle.to) : Cell{slab.Global(saddle.to), 0};
        saddle = {slab.Global(saddle.from), to.basin, saddle.step - to.offset, saddle.strength};
      }
    });
    Saddle* end = saddles_.data();
    for (const SlabRecord& slab : slabs) {
      context.Poll();
      if (slab.saddles.data() != end) std::ranges::copy(slab.saddles, end);
      end += slab.saddles.size();
    }
    return {basins + 1, {saddles_.data(), end}};
  }

  // The gradient fixes the phase up to a constant (equation 27). For a real signal, the phases at f
  // and -f sum to twice that constant (equation 28), so at f = 0 each frame's doubled phase is an
  // estimate of it. This returns the rotation that undoes their mean, weighted by energy.
  uint32_t GlobalRotation(const Problem& problem, const Coefficients& cells,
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

  void Finish(const Problem& problem, Index index, std::span<const uint32_t> phases,
              uint32_t rotation, Worker& worker, Coefficients& cells) const {
    const SlabRecord& slab = slabs_[index];
    const Plane& magnitudes = sharpened_.frames() > 0 ? sharpened_ : problem.magnitudes;
    worker.basin_phases.Resize(lines_ * cells.stride() + 1);
    worker.basin_phases[kGround] = 0;
    for (int32_t basin = 1; basin <= slab.basins; ++basin) {
      worker.basin_phases[basin] = phases[slab.basins_before + basin] + rotation;
    }
    for (Index line = 0; line < LinesOf(index, cells); ++line) {
      const Index frame = index * lines_ + line;
      BasinMath().add_phases(worker.basin_phases.data(), cells.stride(), cells[frame],
                             worker.phase.data());
      LineMath().polar(magnitudes[frame], worker.phase.data(), cells.stride(), cells[frame]);
      problem.ImposeKnown(frame, cells[frame]);
    }
  }

  const StepKind* steps_ = nullptr;  // Those that the workers were made for.
  Index lines_ = 0;
  Index slab_count_ = 0;
  std::vector<Worker> workers_;
  std::vector<SlabRecord> slabs_;
  Buffer<Saddle> saddles_;
  Plane sharpened_;
  BasinMerger merger_;
};

}  // namespace

std::unique_ptr<Solver> MakePghi() { return std::make_unique<Pghi>(); }

}  // namespace pghi
