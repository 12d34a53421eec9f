// The task of making a spectrogram: audio, its frames, the outlet.

#include "core/pipeline/item.h"

namespace pghi {
namespace {

class Analysis final : public Item {
 public:
  Analysis(const Plan& plan, Context& context) : Item(plan, context) {}

  void Work(const std::optional<Extent>& end, Outlet& outlet) override {
    const Index first = tally.frames;
    tally.frames = ReadyFrames(end);
    outlet.Shape(tally.frames - first, 0);
    Analyze(0, first, tally.frames, [&](Index frame, FrameFft& fft) {
      outlet.PutFrame(first_channel_, frame - first, frame, fft.spectrum(),
                      scratch_[workers_.WorkerOf(fft)], nullptr);
    });
    input_[0].Drop(plan_.solver.grid.start + tally.frames * system_.hop, INT64_MAX);
  }
};

Cost PriceAnalysis(const Plan& plan, const Workload& work, const Step& step) {
  const Workload fresh =
      work.Of(Real(FramesOf(plan, step.after, step.last) - FramesOf(plan, step.before, false)));
  return PriceItem(plan, work.Of(0), step, Real(plan.solver.schedule.lookahead) * work.hop) +
         Outlet::Price(plan, fresh, 0) + Cost{0, Analyzer::Nanoseconds(plan.framing(), fresh)};
}

}  // namespace

const TaskEntry kAnalysis = {MakeItem<Analysis>, PriceAnalysis, AnalysisDelay};

}  // namespace pghi
