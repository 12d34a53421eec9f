// RTISI-LA over a whole signal. It makes its own start, frame by frame.

#include "core/solve/methods.h"
#include "core/solve/refinements/frame_refiner.h"

namespace pghi {
namespace {

class RtisiLa final : public Solver {
 public:
  Index Run(const Problem& problem, Coefficients& coefficients) override {
    const GaborSystem& system = problem.system();
    const Index passes = *problem.method.iterations;
    FrameRefiner refiner(system, std::min(Lookahead(system), problem.frames() - 1));
    const auto constrain = [&](Index frame, float* spectrum, float* scratch) {
      problem.context().Poll();
      problem.Constrain(frame, spectrum, scratch);
    };
    for (Index pushed = 0, popped = 0; popped < problem.frames(); ++pushed) {
      if (pushed < problem.frames()) refiner.Push(nullptr);
      refiner.Refine(passes, constrain);
      if (!refiner.full() && pushed < problem.frames()) continue;
      std::copy_n(refiner.Pop(), coefficients.line_size(), coefficients[popped++]);
      if (popped % 16 == 0) {
        problem.context().Progress(static_cast<double>(popped) /
                                   static_cast<double>(problem.frames()));
      }
    }
    return passes;
  }

  Cost Price(const Workload& work) const override {
    const double held = std::min(work.frames, Real(Lookahead(work.system) + 1));
    return FrameRefiner::Price(work.Of(held), work.frames * held);
  }

 private:
  static Index Lookahead(const GaborSystem& system) {
    return UsualLookahead(system.span - 2 * system.margin, system.fft_size, system.hop);
  }
};

}  // namespace

std::unique_ptr<Solver> MakeRtisiLa() { return std::make_unique<RtisiLa>(); }

}  // namespace pghi
