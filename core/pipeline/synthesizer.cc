#include "core/pipeline/synthesizer.h"

namespace pghi {
namespace {

// The end is restored from the frames over this many spans of earlier sums. What that makes of
// their own start stays in the first two.
constexpr Index kSpansKept = 3;

}  // namespace

Synthesizer::Synthesizer(const SolverPlan& plan, FrameWorkers& workers)
    : plan_(plan),
      workers_(workers),
      system_(workers.system()),
      origin_(plan.grid.start - system_.margin),
      sums_(1, std::min<Index>(0, origin_)) {}

Cost Synthesizer::Price(const SolverPlan& plan, const Workload& work, const Step& step) {
  const bool whole = plan.schedule.kind == Schedule::kWhole;
  const double held = work.samples() + (whole ? 0 : (kSpansKept + 2) * work.span);
  const double frames = plan.schedule.Finished(step);
  // The ends are restored once at the end, and for each tile within a span of the start.
  const bool at_head = Real(plan.schedule.Final(step.before)) < 2 * work.overlap;
  const double restored =
      1 + (at_head ? std::min(frames, 2 * work.overlap) / Real(plan.schedule.tile) : 0);
  return Repeat(Edges::Price(work.system), restored) +
         Cost{SlidingBuffer::Bytes(held, whole) + (whole ? 0 : 4 * held),
              frames * (work.transform + 2 * work.hop)};
}

void Synthesizer::Add(const Coefficients& spectra) {
  const Index first = origin_ + frames_ * system_.hop;
  frames_ += spectra.frames();
  // The signal may go on for a little past the last frame.
  const std::span fresh =
      sums_.Extend(origin_ + (frames_ + 1) * system_.hop + system_.span + system_.fft_size);
  workers_.context().InPieces(std::ssize(fresh), [=](Index begin, Index end) {
    std::ranges::fill(fresh.subspan(begin, end - begin), 0.0F);
  });
  workers_.OverlapAdd(
      spectra.frames(),
      [&](Index frame, Index count, FrameFft& fft, float* sum) {
        fft.SynthesizeAdd(spectra[frame], sum, count);
      },
      [&](Index position, const float* sums, Index count) {
        float* const total = sums_.at(first + position);
        for (Index t = 0; t < count; ++t) total[t] += sums[t];
      });
}

std::span<float> Synthesizer::Take(Index end, bool last, double least_coverage) {
  const bool at_head = taken_ < std::max(origin_ + system_.span, 1 - origin_);
  if (!at_head) sums_.DropBefore(taken_ - kSpansKept * system_.span);
  sums_.ExtendWithZeros(end);
  std::span<float> samples = sums_.between(taken_, end);
  if (last || (at_head && end > taken_)) {
    const Index first = CeilDiv(std::max(sums_.begin(), origin_) - origin_, system_.hop);
    const Extent part =
        plan_.grid.Part(system_, first, frames_, last ? std::optional(end) : std::nullopt);
    // A few frames do not hold enough to undo a long window's aliasing.
    const bool enough =
        plan_.schedule.kind == Schedule::kTiles && part.frames >= 2 * system_.overlap();
    Edges edges(system_, part, least_coverage, enough || plan_.schedule.kind == Schedule::kWhole);
    const Index begin = origin_ + first * system_.hop - edges.first_frame();
    float* padded = sums_.at(begin);
    if (!last) {
      head_.Resize(edges.padded_size());
      padded = std::copy_n(padded, head_.size(), head_.data()) - head_.size();
    }
    edges.Restore(padded);
    // Less coverage is only allowed where the frames agree, and a lone frame always does.
    if (least_coverage == kLeastCoverage || frames_ == 1)
      edges.Limit(padded, taken_ - begin, peak_);
    samples = {padded + taken_ - begin, samples.size()};
  }
  const Range range = LineMath().range(samples.data(), last ? 0 : std::ssize(samples));
  peak_ = std::max({peak_, range.high, -range.low});
  taken_ = end;
  return samples;
}

}  // namespace pghi
