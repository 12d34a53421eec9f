#pragma once

#include <vector>

#include "core/solve/problem.h"

namespace pghi {

// The objective of Decorsiere, Sondergaard, MacDonald and Dau (2015) as a function of the signal:
// the sum over all cells of (|c|^p - s^p)^2, with p = 2/3. A cell with known phase counts its
// complex distance instead, weighted so that the two agree near the solution.
class EnvelopeObjective {
 public:
  // The objective's variable is the signal divided by `unit`. The problem must not be silent.
  explicit EnvelopeObjective(const Problem& problem);

  // Chosen so that magnitudes peak at 1, whatever the level of the input.
  float unit() const { return problem_.peak; }

  // Both are padded signals, of which only the audio counts. It fills the first one's padding.
  double Evaluate(Buffer<float>& signal, Buffer<float>& gradient);

 private:
  // Replaces a spectrum by the gradient with respect to it, and returns its cost. `costs` is a line
  // of scratch.
  double Differentiate(Index frame, float* spectrum, float* costs) const;

  const Problem& problem_;
  Plane targets_;  // s^p
  std::vector<double> costs_;
};

}  // namespace pghi
