#pragma once

#include "core/solve/problem.h"

namespace pghi {

// Griffin-Lim, and with momentum fast Griffin-Lim (Perraudin, Balazs and Sondergaard, 2013).
//
// Let P be synthesis followed by analysis, and Q give coefficients the wanted magnitudes. Then
//
//   t(k) = P Q c(k - 1),   c(k) = t(k) + momentum * (t(k) - t(k - 1))
//
// The transform is linear, so the momentum can act on the signal instead of on its coefficients.
// An iteration then stores no coefficients at all: each frame is analysed, given its magnitudes and
// added back while it is in the first-level cache.
class GriffinLim : public Solver {
 public:
  Index Run(const Problem& problem, Coefficients& coefficients) override;
  Cost Price(const Workload& work) const override;

 protected:
  // Gets each frame of the start once it has been synthesised. It may keep what it likes there.
  virtual void SeeStart(const Problem& /*problem*/, float* /*spectrum*/) {}
  // Begins an iteration, and returns its momentum.
  virtual double Begin(const Problem& problem, Index /*left*/) { return *problem.method.momentum; }
  // Q, for one frame. The second analyses and synthesises it in the same pass.
  virtual void Project(const Problem& problem, Index frame, float* spectrum, float* /*scratch*/) {
    LineMath().project(problem.magnitudes[frame], problem.system().stride, spectrum);
  }
  virtual void ProjectAdd(const Problem& problem, Index frame, const float* samples, FrameFft& fft,
                          float* sum) {
    fft.ProjectAdd(samples, problem.magnitudes[frame], sum);
  }

 private:
  void Iterate(const Problem& problem, float momentum);

  Buffer<float> signal_;
  Buffer<float> previous_;  // The last overlap-add, before its edges were restored.
};

}  // namespace pghi
