// The task of making a constant-Q spectrogram: audio, its frames, the outlet.

#include "core/pipeline/constant_q/bank_item.h"

namespace pghi {
namespace {

class BankAnalysis final : public BankItem {
 public:
  BankAnalysis(const Plan& plan, Context& context) : BankItem(plan, context) {}

  void Work(const std::optional<Extent>& end, Outlet& outlet) override {
    const Index first = tally.frames;
    tally.frames = BankFramesOf(plan_, input_[0].samples().end(), end.has_value());
    outlet.Shape(tally.frames - first, 0);
    if (tally.frames == first) return;
    input_[0].Analyze(end, [&](Index frame, float* spectrum) {
      if (plan_.outputs.spectrogram)
        outlet.PutValues(first_channel_, frame - first, spectrum, scratch_, nullptr);
      outlet.PutFrame(first_channel_, frame - first, frame, spectrum, scratch_, nullptr);
    });
    input_[0].Drop();
  }
};

Cost PriceBankAnalysis(const Plan& plan, double threads, const Step& step) {
  const Index frames =
      BankFramesOf(plan, step.after, step.last) - BankFramesOf(plan, step.before, false);
  return PriceBankItem(plan, threads, step, 0) + Outlet::Price(plan, 1, Real(frames), 0);
}

Index BankAnalysisDelay(const Plan& plan) {
  return plan.whole() ? plan.solver.schedule.tile * plan.framing().hop()
                      : BankAnalyzer::Delay(*plan.setup.filters);
}

}  // namespace

const TaskEntry kBankAnalysis = {MakeItem<BankAnalysis>, PriceBankAnalysis, BankAnalysisDelay};

}  // namespace pghi
