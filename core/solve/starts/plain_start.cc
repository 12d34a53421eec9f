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
      if (problem.method.init == Init::kRandom) problem.RandomPhase(frame, phase);
      LineMath().polar(problem.magnitudes[frame], phase, stride, coefficients[frame]);
      problem.ImposeKnown(frame, coefficients[frame]);
    });
    return 0;
  }

 private:
  Buffer<uint32_t> phases_;
};

}  // namespace

std::unique_ptr<Solver> MakePlainStart() { return std::make_unique<PlainStart>(); }

}  // namespace pghi
