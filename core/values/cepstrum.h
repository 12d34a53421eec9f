#pragma once

#include <vector>

#include "core/base/index.h"

namespace pghi {

// 1 + lifter / 2 * sin(pi index / lifter), or 1 without a lifter.
double LifterWeight(double lifter, Index index);

// The first terms of the orthonormal DCT-II of N logarithmic bands b, each times its lifter l:
//
//   c[k] = l[k] * sqrt((k > 0 ? 2 : 1) / N) * sum over n of b[n] * cos(pi k (2 n + 1) / 2N)
class Cepstrum {
 public:
  // l[k] = LifterWeight(lifter, k + first_index). Refuses a lifter that erases a term.
  Cepstrum(Index terms, Index bands, double lifter, Index first_index);

  Index terms() const { return std::ssize(forward_); }
  double price() const { return 3 * Real(terms() * bands_); }  // Nanoseconds for each frame.

  void ToTerms(const float* bands, float* terms) const;
  // The terms that were cut off count as zero, which gives the smoothest bands that fit.
  void ToBands(const float* terms, float* bands) const;

 private:
  // The sum over i of value(i) * cos(pi (first + i * step) / 2N).
  template <typename Value>
  float Sum(Index count, Index first, Index step, const Value& value) const;

  Index bands_;
  std::vector<double> cosines_;  // One period.
  std::vector<double> forward_;  // The factor of each term, on its way out and back.
  std::vector<double> backward_;
};

}  // namespace pghi
