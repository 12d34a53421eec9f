// The task of making a spectrogram: audio, its frames, the outlet.

#include "core/pipeline/stft_item.h"

namespace pghi {
namespace {

class Analysis final : public StftItem {
 public:
  Analysis(const Plan& plan, Context& context)
      : StftItem(plan, context), smoother_(plan.setup.values.MakeSmoother()) {}

  void Work(const std::optional<Extent>& end, Outlet& outlet) override {
    const Index first = tally.frames;
    tally.frames = ReadyFrames(end);
    outlet.Shape(tally.frames - first, 0);
    const auto put = [&](Index frame, FrameFft& fft) {
      Outlet::Scratch& scratch = scratch_[workers_.WorkerOf(fft)];
      if (plan_.outputs.spectrogram)
        outlet.PutValues(first_channel_, frame - first, fft.spectrum(), scratch,
                         smoother_ ? &*smoother_ : nullptr);
      outlet.PutFrame(first_channel_, frame - first, frame, fft.spectrum(), scratch, nullptr);
    };
    // A smoothed frame needs the one before it.
    const Index at_once = smoother_ ? 1 : tally.frames - first;
    for (Index frame = first; frame < tally.frames; frame += at_once)
      Analyze(0, frame, frame + at_once, put);
    input_[0].Drop(plan_.solver.grid.start + tally.frames * system_.hop, INT64_MAX);
  }

 private:
  std::optional<Smoother> smoother_;
};

Cost PriceAnalysis(const Plan& plan, double threads, const Step& step) {
  const Workload work = {*plan.system, 0, threads};
  const Workload fresh =
      work.Of(Real(FramesOf(plan, step.after, step.last) - FramesOf(plan, step.before, false)));
  return PriceItem(plan, work.Of(0), step, Real(plan.solver.schedule.lookahead) * work.hop) +
         Outlet::Price(plan, threads, fresh.frames, 0) +
         Cost{0, Analyzer::Nanoseconds(plan.framing(), fresh)};
}

}  // namespace

const TaskEntry kAnalysis = {MakeItem<Analysis>, PriceAnalysis, AnalysisDelay};

}  // namespace pghi
