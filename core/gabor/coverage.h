#pragma once

#include <vector>

#include "core/gabor/gabor_system.h"

namespace pghi {

// Where less than this share of a sample is covered, it is faded out rather than restored: the
// division would make a spike of the slightest inconsistency.
inline constexpr double kLeastCoverage = 0.03;

// How much of each sample an analysis followed by an overlap-add gives back, when there are only so
// many frames. Positions count from the start of the first frame's span.
class Coverage {
 public:
  // With `shift` a multiple of the FFT size: how much of the sample that far ahead leaks in.
  explicit Coverage(const GaborSystem& system, Index shift = 0);

  // Without a shift it is 1 wherever no frame is missing.
  double At(Index position, Index frames) const {
    return Endless(position) - Endless(position - frames * hop_);
  }

 private:
  double Endless(Index position) const;

  Index hop_;
  std::vector<double> sums_;
};

}  // namespace pghi
