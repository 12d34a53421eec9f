// Griffin-Lim toward mel bands, which scales each spectrum where that for bins sets its magnitudes.
//
// After the learned start it has two more rules:
//
// - The pull. The start's magnitudes are nearer the truth than those that the iterations would
//   drift to. So the earlier iterations pull them back, and the last ones answer to the bands
//   alone. Every second iteration does so, which serves as well and takes half the time.
// - The fade. Scaling is no projection, and full momentum keeps it circling around the answer. So
//   the momentum fades toward the end.

#include "core/base/prefetch.h"
#include "core/solve/methods.h"
#include "core/solve/refinements/griffin_lim.h"

namespace pghi {
namespace {

class BandGriffinLim final : public GriffinLim {
 public:
  Index Run(const Problem& problem, Coefficients& coefficients) override {
    start_ = &coefficients;
    return GriffinLim::Run(problem, coefficients);
  }

  Cost Price(const Workload& work) const override {
    const double pull = work.tuning->first_pull > 0 ? 0.5 * work.iterations * work.cells() : 0;
    return GriffinLim::Price(work) + Cost{0, pull};
  }

 private:
  // The magnitudes take the place of the real parts.
  void SeeStart(const Problem& problem, float* spectrum) override {
    if (problem.tuning.first_pull > 0)
      LineMath().magnitude(spectrum, problem.system().stride, spectrum);
  }

  double Begin(const Problem& problem, Index left) override {
    const Tuning& tuning = problem.tuning;
    const double share = Real(left) / Real(problem.iterations);
    const bool pulls = share >= tuning.unpulled_share && left % 2 == 0;
    pull_ = static_cast<float>(pulls ? tuning.first_pull * share : 0);
    return std::min(*problem.method.momentum, tuning.MostMomentum(left));
  }

  void Project(const Problem& problem, Index frame, float* spectrum, float* scratch) override {
    const Index stride = problem.system().stride;
    LineMath().magnitude(spectrum, stride, scratch);
    FindGains(problem, frame, scratch);
    LineMath().scale_spectrum(scratch + stride, stride, spectrum);
  }

  void ProjectAdd(const Problem& problem, Index frame, const float* samples, FrameFft& fft,
                  float* sum) override {
    if (pull_ > 0) Prefetch((*start_)[frame], 0, problem.system().stride);
    const auto find_gains = [&](float* lines) { FindGains(problem, frame, lines); };
    fft.ScaleAdd(samples, find_gains, sum);
  }

  // As Target::FindGains, after the pull. It needs three lines.
  void FindGains(const Problem& problem, Index frame, float* lines) const {
    const Index pulled = pull_ > 0 ? problem.system().stride : 0;
    float* const gain = lines + problem.system().stride;
    float* const moved = gain + problem.system().stride;
    LineMath().pull((*start_)[frame], pull_, pulled, lines, moved);
    problem.target.FindGains(problem.rows[frame], lines);
    LineMath().scale(gain, moved, nullptr, false, pulled, gain);
  }

  const Coefficients* start_ = nullptr;
  float pull_ = 0;  // The share of the way, in this iteration.
};

}  // namespace

std::unique_ptr<Solver> MakeBandGriffinLim() { return std::make_unique<BandGriffinLim>(); }

}  // namespace pghi
