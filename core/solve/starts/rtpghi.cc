// Real-time PGHI over a whole signal, causal or one frame ahead.

#include <optional>

#include "core/solve/methods.h"
#include "core/solve/starts/frame_integrator.h"

namespace pghi {
namespace {

class Rtpghi final : public Solver {
 public:
  Index Run(const Problem& problem, Coefficients& coefficients) override {
    if (!integrator_) {
      integrator_.emplace(
          StepInput{problem.system(), problem.target, problem.tuning, problem.stretch},
          EntryOf(problem.method.init).live_lookahead == 0);
    }
    integrator_->Restart();
    const Index lookahead = integrator_->lookahead();
    for (Index frame = -2; frame < problem.frames(); ++frame) {
      if (frame % 16 == 0) problem.context().Poll();
      const Index ahead = problem.Neighbor(frame, lookahead);
      integrator_->Push(ahead < 0 ? nullptr : problem.magnitudes[ahead], problem.peak);
      if (frame < 0) continue;
      integrator_->Integrate(problem.magnitudes[frame], problem.quiet, problem.Key(frame),
                             problem.Known(frame), coefficients[frame]);
      problem.ImposeKnown(frame, coefficients[frame]);
    }
    return 0;
  }

  Cost Price(const Workload& work) const override { return FrameIntegrator::Price(work); }

 private:
  std::optional<FrameIntegrator> integrator_;
};

}  // namespace

std::unique_ptr<Solver> MakeRtpghi() { return std::make_unique<Rtpghi>(); }

}  // namespace pghi
