#pragma once

#include <span>
#include <vector>

namespace pghi {

// The window that every filter of a bank is a stretched copy of. Times are in lengths of a filter,
// and frequencies in cycles for each length, so one of these serves all rows.
class FilterShape {
 public:
  // Refuses samples that are not symmetric about a positive peak.
  explicit FilterShape(std::span<const double> samples);

  // What a filter of unit sum makes of a tone that lies this far from its own frequency.
  float Response(double offset) const {
    const double place = (offset < 0 ? -offset : offset) * kPointsPerCycle;
    if (!(place < reach_ * kPointsPerCycle)) return 0;
    const auto below = static_cast<size_t>(place);
    return response_[below] + static_cast<float>(place - static_cast<double>(below)) *
                                  (response_[below + 1] - response_[below]);
  }
  double lobe() const { return lobe_; }    // The main lobe ends at this offset...
  double reach() const { return reach_; }  // ...and the response is taken as zero from this one on.

  // With the window's peak at 1, the means of its samples and of their squares.
  double mean() const { return mean_; }
  double energy() const { return energy_; }
  // The largest sum of the squares of windows that lie `hop` apart.
  double LargestOverlap(double hop) const;

 private:
  static constexpr int kPointsPerCycle = 32;

  std::vector<double> half_;  // Even steps from the window's middle to its end.
  std::vector<float> response_;
  double lobe_ = 0;
  double reach_ = 0;
  double mean_ = 0;
  double energy_ = 0;
};

}  // namespace pghi
