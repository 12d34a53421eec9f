#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/base/index.h"

namespace pghi {

// The smoothing over time of one channel's rows, which starts from silence:
//
//   s[n] = share * s[n - 1] + (1 - share) * q[n]
//
// Lines hold magnitudes, and q is their square if `squared`. Frames must come in order.
class Smoother {
 public:
  Smoother(double share, bool squared, Index rows)
      : share_(share), squared_(squared), before_(rows) {}

  static double Bytes(Index rows) { return sizeof(double) * Real(rows); }

  void Apply(float* line) {
    for (double& smoothed : before_) {
      smoothed = share_ * smoothed + (1 - share_) * Raised(*line);
      *line++ = Lowered(smoothed);
    }
  }

  void Undo(float* line) {
    for (double& before : before_) {
      const double now = Raised(*line);
      const double own = (now - share_ * std::exchange(before, now)) / (1 - share_);
      // Only rounding or clipping makes it negative, and then its size is that of the doubt.
      *line++ = Lowered(own >= 0 ? own : std::min(-own, now));
    }
  }

 private:
  double Raised(double magnitude) const { return squared_ ? magnitude * magnitude : magnitude; }
  float Lowered(double q) const { return static_cast<float>(squared_ ? std::sqrt(q) : q); }

  double share_;
  bool squared_;
  std::vector<double> before_;
};

}  // namespace pghi
