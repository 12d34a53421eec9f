// The cold starts: zero phase at each window's middle, or random phase.

#include "core/simd/line_kernels.h"
#include "core/solve/methods.h"

namespace pghi {
namespace {

class PlainStart final : public Solver {
 public:
  Index Run(const Problem& problem, Coefficients& coefficients) override {
    const Index stride = coefficients.stride();
    phases_.Zero(problem.context().workers() * stride);
    problem.context().ForEachLine(problem.frames(), stride, [&](Index frame, int worker) {
      uint32_t* const phase = phases_.data() + worker * stride;
      if (EntryOf(problem.method.init).random) problem.RandomPhase(frame, phase);
      LineMath().polar(problem.magnitudes[frame], phase, stride, coefficients[frame]);
      problem.ImposeKnown(frame, coefficients[frame]);
    });
    return 0;
  }

  Cost Price(const Workload& work) const override {
    return {4 * work.threads * work.stride, 2 * work.cells()};
  }

 private:
  Buffer<uint32_t> phases_;
};

}  // namespace

std::unique_ptr<Solver> MakePlainStart() { return std::make_unique<PlainStart>(); }

}  // namespace pghi
