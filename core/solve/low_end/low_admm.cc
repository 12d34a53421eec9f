// ADMM on the lowest bins alone, between the start and the refinement.
//
// Those bins hold the loudest sound of most recordings, and so much of the error. Near 0 Hz the
// start also picks wrong signs, which Griffin-Lim cannot turn. On the bins' own transform, many
// iterations cost little.

#include <numeric>

#include "core/solve/low_end/low_frames.h"
#include "core/solve/methods.h"
#include "core/solve/refinements/admm.h"

namespace pghi {
namespace {

class LowAdmm final : public Solver {
 public:
  Index Run(const Problem& problem, Coefficients& coefficients) override {
    const std::optional<LowSizes> sizes = LowSizes::Of(problem.system());
    if (!sizes) return 0;
    if (!low_) low_.emplace(problem.system(), *sizes);
    Context& context = problem.context();
    low_->Load(context, coefficients);
    const double least_error = problem.tuning.least_low_error * Prepare(problem);
    const Index iterations = problem.tuning.low_iterations;
    double first_error = 0;
    for (Index done = 0; done < iterations; ++done) {
      const bool last = done + 1 == iterations;
      const float keep = AdmmKeep(Real(done) / Real(iterations));
      low_->Pass(context, [&](Index group, const LowFrames::Scratch& scratch) {
        float* const consistent = low_->Analyze(group, scratch);
        if (done == 0 || last) Measure(group, consistent);
        if (last) return Finish(group, consistent);
        AdmmStep(consistent, magnitude(group), known(group), keep, cells(), low_->cells(group));
        low_->Synthesize(group, scratch);
      });
      if (done == 0) first_error = Total();
      if (!(first_error > least_error)) return 0;
    }
    // The transform is not exact, so a start may be better than all that it can find.
    if (Total() < first_error) low_->Store(context, coefficients);
    return 0;
  }

  Cost Price(const Workload& work) const override {
    const std::optional<LowSizes> sizes = LowSizes::Of(work.system);
    if (!sizes) return {};
    const double iterations = Real(work.tuning->low_iterations);
    const double cells = Real(sizes->bins) * (work.frames + LowFrames::kGroup);
    return LowFrames::Price(work, *sizes, iterations) +
           Cost{12 * cells + work.frames + 500,
                (5 + 0.7 * iterations) * cells + 0.2 * work.cells()};
  }

 private:
  Index cells() const { return low_->sizes().cells(); }
  float* magnitude(Index group) { return &magnitudes_[group * cells()]; }
  float* known(Index group) {
    return any_known_[group] != 0 ? &known_[2 * group * cells()] : nullptr;
  }
  double Total() const { return std::accumulate(sums_.begin(), sums_.end(), 0.0); }

  // Finds each group's magnitudes and known cells, and returns the energy of all bins.
  double Prepare(const Problem& problem) {
    magnitudes_.Resize(low_->groups() * cells());
    known_.Zero(problem.known.empty() ? 0 : 2 * magnitudes_.size());
    any_known_.assign(low_->groups(), 0);
    sums_.assign(low_->groups(), 0);
    const Index stride = problem.system().stride;
    problem.context().ForEachLine(
        low_->groups(), LowFrames::kGroup * stride, [&](Index group, int) {
          LineMath().magnitude(low_->cells(group), cells(), magnitude(group));
          for (Index lane = 0; lane < low_->FramesIn(group); ++lane) {
            const Index frame = group * LowFrames::kGroup + lane;
            sums_[group] += problem.Energy(frame);
            const float* const given = problem.Known(frame);
            if (given == nullptr) continue;
            any_known_[group] = 1;
            LowFrames::ToLane(given, low_->sizes().bins, known(group) + lane);
            LowFrames::ToLane(given + stride, low_->sizes().bins, known(group) + cells() + lane);
          }
        });
    return Total();
  }

  // Leaves the squared error of the magnitudes in the group's sum.
  void Measure(Index group, float* consistent) {
    float* const heard = consistent + 2 * cells();
    LineMath().magnitude(consistent, cells(), heard);
    sums_[group] = LineMath().compare(magnitude(group), heard, cells()).error;
  }

  // ADMM's state is no result, so the last iteration is one of Griffin-Lim.
  void Finish(Index group, const float* consistent) {
    std::copy_n(consistent, 2 * cells(), low_->cells(group));
    LineMath().project(magnitude(group), cells(), low_->cells(group));
    if (known(group) != nullptr) LineMath().impose(known(group), cells(), low_->cells(group));
  }

  std::optional<LowFrames> low_;
  Buffer<float> magnitudes_;  // For each group, as are the others.
  Buffer<float> known_;
  std::vector<char> any_known_;
  std::vector<double> sums_;
};

}  // namespace

std::unique_ptr<Solver> MakeLowAdmm() { return std::make_unique<LowAdmm>(); }

}  // namespace pghi
