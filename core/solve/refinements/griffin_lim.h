#pragma once

#include "core/solve/problem.h"

namespace pghi {

// Scaling toward bands is no projection, and full momentum keeps it circling around the answer. So
// after the learned start, which is near enough for that to matter, the momentum is at most this,
// and fades at the end.
double MostMomentumOnBands(Index iterations_left);

// Griffin-Lim, and with momentum fast Griffin-Lim (Perraudin, Balazs and Sondergaard, 2013).
//
// Let P be synthesis followed by analysis, and Q give coefficients the wanted magnitudes. Then
//
//   t(k) = P Q c(k - 1),   c(k) = t(k) + momentum * (t(k) - t(k - 1))
//
// The transform is linear, so the momentum can act on the signal instead of on its coefficients.
// An iteration then stores no coefficients at all: each frame is analysed, given its magnitudes and
// added back while it is in the first-level cache.
class GriffinLim final : public Solver {
 public:
  Index Run(const Problem& problem, Coefficients& coefficients) override {
    return Finish(problem, 0, coefficients);
  }

  Cost Price(const Workload& work) const override;

  // Does the iterations that are left after `done` of another method. At least one must be.
  Index Finish(const Problem& problem, Index done, Coefficients& coefficients);
  // Does so many, as a trial that counts for no progress.
  void Try(const Problem& problem, Index iterations, Coefficients& coefficients) {
    Refine(
        problem, iterations, [](Index /*left*/) {}, coefficients);
  }

 private:
  // Moves the magnitudes of the first bins by a share of the way to those of the start.
  struct Pull {
    const Coefficients& start;  // With magnitudes in the place of the first real parts.
    Index bins;
    float share;
  };

  // Calls after_each(iterations left).
  void Refine(const Problem& problem, Index iterations, FunctionRef<void(Index)> after_each,
              Coefficients& coefficients);
  void Iterate(const Problem& problem, float momentum, const Pull& pull);
  // As Target::FindGains, after the pull. It needs three lines.
  static void FindGains(const Problem& problem, const Pull& pull, Index frame, float* lines);

  Buffer<float> signal_;
  Buffer<float> previous_;  // The last overlap-add, before its edges were restored.
};

}  // namespace pghi
