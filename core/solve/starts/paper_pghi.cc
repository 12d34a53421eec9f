// The published procedure: Algorithm 1 at a high tolerance, then again at a low one with the first
// result as known phase (Algorithm 2).
//
// Algorithm 1 integrates the gradient (equation 26) outward from the loudest cell:
//
//   I = the cells above tolerance * peak; the others get random phase
//   while I is not empty:
//     move the loudest cell of I to the heap, with phase 0
//     while the heap is not empty:
//       take its loudest cell, and for each of that cell's four neighbours that is in I:
//         phase(neighbour) = phase(cell) + the step from the cell to it          (gradient.h)
//         move the neighbour to the heap
//
// Algorithm 2 first puts the cells of known phase on the heap. Our heap is a bucket queue.

#include <array>
#include <bit>
#include <utility>

#include "core/simd/line_kernels.h"
#include "core/solve/methods.h"
#include "core/solve/starts/gradient.h"

namespace pghi {
namespace {

// A float's leading bits order it: 32 buckets to the octave, 0.2 dB each.
constexpr int kBucketShift = 18;
constexpr int kBuckets = 1 << (31 - kBucketShift);
constexpr int32_t kNone = -1;

class PaperPghi final : public Solver {
 public:
  Index Run(const Problem& problem, Coefficients& coefficients) override {
    stride_ = coefficients.stride();
    count_ = coefficients.frames() * stride_;
    circular_ = problem.transform.extent().padding == Padding::kCircular;
    magnitudes_ = problem.magnitudes[0];
    Prepare(problem);
    const auto loud = static_cast<float>(*problem.method.first_pass_tolerance * problem.peak);
    Pass(std::max(loud, problem.quiet), problem.context());
    Pass(problem.quiet, problem.context());
    for (Index frame = 0; frame < coefficients.frames(); ++frame) {
      for (Index k = 0; k < stride_; ++k) lines_[k] = cells_[frame * stride_ + k].phase;
      LineMath().polar(problem.magnitudes[frame], lines_.data(), stride_, coefficients[frame]);
      problem.ImposeKnown(frame, coefficients[frame]);
    }
    return 0;
  }

  Cost Price(const Workload& work) const override {
    return {sizeof(PaperPghi) + (sizeof(Cell) + 8) * work.cells() + 40 * work.stride,
            120 * work.cells()};
  }

 private:
  struct Cell {
    uint32_t time_step;
    uint32_t frequency_step;
    uint32_t phase;
    uint16_t bucket;
    bool done;
    bool waiting;  // In the paper's set I. Padding never is, so it fences the lines.
  };

  void Prepare(const Problem& problem) {
    cells_.Resize(count_);
    next_.Resize(count_);
    lines_.Zero(4 * stride_);
    uint32_t* const time = lines_.data();
    uint32_t* const frequency = time + stride_;
    uint32_t* const random = frequency + stride_;
    uint32_t* const given = random + stride_;
    GradientFormula gradient(problem.system(), problem.stretch, /*corrected=*/false);
    for (Index frame = -2; frame < problem.frames(); ++frame) {
      problem.context().Poll();
      const Index ahead = problem.Neighbor(frame, 1);
      gradient.Push(ahead < 0 ? nullptr : problem.magnitudes[ahead], problem.peak);
      if (frame < 0) continue;
      gradient.TimeSteps(0, time);
      gradient.FrequencySteps(frequency);
      problem.RandomPhase(frame, random);
      const float* const known = problem.Known(frame);
      if (known != nullptr) LineMath().angle(known, stride_, given);
      for (Index k = 0; k < stride_; ++k) {
        const bool done = known != nullptr && (known[k] != 0 || known[stride_ + k] != 0);
        const auto bits = std::bit_cast<uint32_t>(problem.magnitudes[frame][k]);
        cells_[frame * stride_ + k] = {time[k],
                                       frequency[k],
                                       done ? given[k] : random[k],
                                       static_cast<uint16_t>((bits >> kBucketShift) % kBuckets),
                                       done,
                                       false};
      }
    }
  }

  // Next bin, previous bin, next frame, previous frame; the cell itself where there is none.
  std::array<Index, 4> Neighbors(Index i) const {
    const Index later = i + stride_ < count_ ? i + stride_ : circular_ ? i + stride_ - count_ : i;
    const Index earlier = i >= stride_ ? i - stride_ : circular_ ? i - stride_ + count_ : i;
    return {std::min(i + 1, count_ - 1), std::max<Index>(i - 1, 0), later, earlier};
  }

  // Algorithms 1 and 2, for the cells above `quiet`.
  void Pass(float quiet, Context& context) {
    heads_.fill(kNone);
    peaks_.clear();
    peaks_.reserve(count_);  // On flat magnitudes every cell is one.
    for (Index i = 0; i < count_; ++i) {
      if (i % (1 << 16) == 0) context.Poll();
      if (magnitudes_[i] <= quiet) continue;
      if (cells_[i].done) {
        Push(i);
        continue;
      }
      cells_[i].waiting = true;
      const auto louder = [&](Index other) { return magnitudes_[other] > magnitudes_[i]; };
      if (std::ranges::none_of(Neighbors(i), louder)) peaks_.push_back(static_cast<int32_t>(i));
    }
    Flood(context);
    // What is left are islands, and each starts from its highest peak.
    std::erase_if(peaks_, [&](int32_t i) { return !cells_[i].waiting; });
    std::ranges::sort(peaks_, std::greater(), [&](int32_t i) { return magnitudes_[i]; });
    for (const int32_t peak : peaks_) {
      Reach(peak, 0);
      Flood(context);
    }
  }

  void Push(Index i) {
    const int bucket = cells_[i].bucket;
    next_[i] = std::exchange(heads_[bucket], static_cast<int32_t>(i));
    top_ = std::max(top_, bucket);
    ++queued_;
  }

  void Reach(Index i, uint32_t phase) {
    Cell& cell = cells_[i];
    if (!cell.waiting) return;
    cell.phase = phase;
    cell.waiting = false;
    cell.done = true;
    Push(i);
  }

  // The inner loop of Algorithm 1.
  void Flood(Context& context) {
    for (; queued_ > 0; --queued_) {
      if (++popped_ % (1 << 16) == 0) context.Poll();
      while (heads_[top_] == kNone) --top_;
      const Index i = std::exchange(heads_[top_], next_[heads_[top_]]);
      const Cell cell = cells_[i];
      const auto [above, below, later, earlier] = Neighbors(i);
      Reach(above, cell.phase + cell.frequency_step);
      Reach(below, cell.phase - cells_[below].frequency_step);
      Reach(later, cell.phase + cell.time_step);
      Reach(earlier, cell.phase - cells_[earlier].time_step);
    }
    top_ = 0;
  }

  Index stride_ = 0;
  Index count_ = 0;
  bool circular_ = false;
  const float* magnitudes_ = nullptr;
  Buffer<Cell> cells_;
  Buffer<int32_t> next_;  // Each bucket is a stack, linked through this.
  Buffer<uint32_t> lines_;
  std::vector<int32_t> peaks_;
  std::array<int32_t, kBuckets> heads_{};
  int top_ = 0;
  Index queued_ = 0;
  uint64_t popped_ = 0;
};

}  // namespace

std::unique_ptr<Solver> MakePaperPghi() { return std::make_unique<PaperPghi>(); }

}  // namespace pghi
