#include "core/pipeline/meter.h"

#include "core/base/prefetch.h"

namespace pghi {

Meter::Meter(const SolverPlan& plan, const Framing& framing, FrameWorkers& workers)
    : plan_(plan),
      workers_(workers),
      system_(workers.system()),
      heard_(system_, framing),
      observed_(workers.context().workers(), plan_.target->rows()),
      early_rows_(observed_.stride()),
      early_spectra_(2 * system_.stride) {}

Cost Meter::Price(const Plan& plan, const Workload& work, double frames) {
  const bool whole = plan.whole();
  const double rows = Real(StrideFor(plan.solver.target->rows()));
  const double early =
      plan.solver.grid.open ? work.overlap * (rows + 2 * work.stride) + work.span : 0;
  return {SlidingBuffer::Bytes(whole ? 0 : work.samples() + early + 5 * work.span) +
              4 * work.threads * rows + (whole ? 32 : 96) * (work.frames + 2 * work.overlap),
          Analyzer::Nanoseconds(plan.framing(), work.Of(frames)) +
              frames * (plan.solver.target->projection_price() + work.stride + work.hop)};
}

void Meter::Hear(std::span<float> audio, bool last) {
  heard_all_ = last;
  if (!last || heard_.samples().end() > 0) return heard_.samples().Append(audio);
  heard_.samples() = SlidingBuffer(audio);
}

Index Meter::Compare(FrameSolver& solver, Index channel, bool ended, Tally& tally) {
  // The newest frames may turn out to be the last, which see the signal's padding.
  Index end = solver.finished() - (ended ? 0 : system_.overlap());
  if (!heard_all_) end = std::min(end, plan_.grid.FramesWithin(system_, heard_.samples().end()));
  if (ended) heard_.SetPeriod(end * system_.hop);
  const auto start = [&] { return plan_.grid.start + next_ * system_.hop; };
  for (; plan_.grid.open && next_ < end && start() < 0; ++next_) {
    early_rows_.Append(solver.Rows(channel, next_, next_ + 1).floats());
    early_spectra_.Append(solver.Spectra(channel, next_, next_ + 1).floats());
  }
  if (next_ < end)
    CompareLines(next_, solver.Rows(channel, next_, end), solver.Spectra(channel, next_, end),
                 tally);
  next_ = std::max(next_, end);
  if (ended) {
    CompareLines(0, {early_rows_.at(0), early_rows_.end(), observed_.columns()},
                 {early_spectra_.at(0), early_rows_.end(), system_.bins}, tally);
  }
  heard_.Drop(start(), INT64_MAX);
  return next_;
}

void Meter::CompareLines(Index first, const Plane& rows, const Coefficients& spectra,
                         Tally& tally) {
  sums_.resize(rows.frames());
  workers_.ForEachGroup(rows.frames(), [&](Index line, Index count, FrameFft& fft) {
    Prefetch(rows[line], 0, rows.stride());
    Prefetch(spectra[line], 0, spectra.line_size());
    heard_.AnalyzeGroup(plan_.grid.start + (first + line) * system_.hop, count, fft);
    for (Index i = line; i < line + count; ++i) {
      float* const heard = fft.spectrum(i - line);
      sums_[i] = {
          plan_.target->Compare(rows[i], heard, observed_[workers_.WorkerOf(fft)], fft.lines()),
          Distance({spectra[i], spectra[i + 1]}, heard)};
    }
  });
  for (const auto& [convergence, inconsistency] : sums_) {
    tally.convergence += convergence;
    tally.inconsistency += inconsistency;
  }
}

}  // namespace pghi
