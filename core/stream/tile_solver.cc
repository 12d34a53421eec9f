// Tile by tile, with the solvers of a unary call.
//
// A run covers three groups of frames: the past, which is emitted already and stays frozen; the
// tile, which is emitted after the run; and the future, which lets the tile's last frames settle.
// The next run keeps that future's phase as its start, so the joins leave no seam.

#include <optional>

#include "core/solve/methods.h"
#include "core/stream/frame_solver.h"

namespace pghi {
namespace {

class TileSolver final : public FrameSolver {
 public:
  TileSolver(const StreamPlan& plan, const GaborSystem& system, Context& context)
      : plan_(plan),
        system_(system),
        context_(context),
        mel_(plan.setup.values.mel()),
        method_(plan.method),
        capacity_(system.overlap() + plan.schedule.lookahead + 1),
        magnitudes_(capacity_, system.bins),
        bands_(mel_ != nullptr ? capacity_ : 0, plan.setup.values.rows()),
        coefficients_(capacity_, system.bins),
        kept_(system.overlap() + plan.schedule.future(), system.bins),
        scratch_(2 * system.stride) {}

  void Push(const float* target, Emit emit) override {
    if (mel_ != nullptr) {
      std::copy_n(target, bands_.stride(), bands_[held_]);
      mel_->Estimate(target, RandomKey(plan_.method.seed, first_ + held_), magnitudes_[held_],
                     scratch_.data());
    } else {
      std::copy_n(target, system_.stride, magnitudes_[held_]);
    }
    if (++held_ - past_ <= plan_.schedule.lookahead) return;
    Solve(std::nullopt);
    const Index done = past_ + plan_.schedule.tile;
    for (Index frame = past_; frame < done; ++frame) emit(coefficients_[frame]);
    Slide(done);
  }

  void Finish(Index length, Emit emit) override {
    if (held_ == past_) return;
    Solve(length);
    for (Index frame = past_; frame < held_; ++frame) emit(coefficients_[frame]);
  }

 private:
  // A run's signal is just what its frames cover, except at a true end of a signal that has ends.
  Extent RunExtent(std::optional<Index> length) const {
    const Framing& framing = plan_.setup.framing;
    const bool open = plan_.stretch || framing.options().padding == Padding::kCircular;
    const Index start = framing.start() + first_ * system_.hop;
    const Index covered_begin = start - system_.margin;
    const Index covered_end = covered_begin + (held_ - 1) * system_.hop + system_.span;
    const Index begin = open ? covered_begin : std::max<Index>(0, covered_begin);
    const Index end = open ? covered_end : length.value_or(covered_end);
    return {start - begin, held_, std::max<Index>(1, end - begin),
            open ? Padding::kZeros : framing.options().padding};
  }

  void Solve(std::optional<Index> length) {
    Stopwatch watch;
    const Extent extent = RunExtent(length);
    if (!transform_ || !(transform_->extent() == extent))
      transform_.emplace(system_, extent, context_);
    coefficients_.Resize(held_, system_.bins);
    Problem problem = {.transform = *transform_,
                       .magnitudes = magnitudes_,
                       .method = plan_.method,
                       .known = &kept_,
                       .known_frames = started_,
                       .frozen = true,
                       .mel = mel_,
                       .bands = &bands_,
                       .first_frame = first_,
                       .stretch = plan_.time_factor()};
    FindLevels(problem);
    method_.Start(problem, coefficients_);
    seconds_.init += watch.Lap();
    problem.known_frames = past_;
    method_.Refine(problem, coefficients_);
    seconds_.refine += watch.Lap();
  }

  // Drops all but the last few of the first `done` frames.
  void Slide(Index done) {
    past_ = std::min(done, system_.overlap());
    const Index dropped = done - past_;
    held_ -= dropped;
    first_ += dropped;
    // The last frames of a run lack their successors, so they start afresh.
    started_ = std::max(past_, held_ - system_.overlap());
    kept_.CopyLines(coefficients_, dropped, started_, 0);
    magnitudes_.CopyLines(magnitudes_, dropped, held_, 0);
    if (mel_ != nullptr) bands_.CopyLines(bands_, dropped, held_, 0);
  }

  const StreamPlan& plan_;
  const GaborSystem& system_;
  Context& context_;
  const MelBank* mel_;
  Method method_;
  Index capacity_;
  Plane magnitudes_;
  Plane bands_;
  Coefficients coefficients_;
  Coefficients kept_;
  Buffer<float> scratch_;
  std::optional<Transform> transform_;
  Index first_ = 0;  // Where the first frame held stands in the stream.
  Index held_ = 0;
  Index past_ = 0;     // Of those held, how many are emitted...
  Index started_ = 0;  // ...and how many have a phase in kept_.
};

}  // namespace

std::unique_ptr<FrameSolver> MakeTileSolver(const StreamPlan& plan, const GaborSystem& system,
                                            Context& context) {
  return std::make_unique<TileSolver>(plan, system, context);
}

}  // namespace pghi
