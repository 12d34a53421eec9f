#pragma once

#include <optional>
#include <vector>

#include "core/learned/network.h"
#include "core/solve/starts/gradient.h"
#include "core/solve/starts/guesses.h"

namespace pghi {

// A formula that keeps as many log-magnitudes as the network needs.
inline GradientFormula FormulaFor(const GaborSystem& system, double stretch,
                                  const Learning& learning) {
  return learning ? GradientFormula(system, stretch, true, learning.network->patch())
                  : GradientFormula(system, stretch);
}

// The steps into and along one frame, from the network where it runs and else from the formula.
// It is scratch memory for one thread.
class LearnedGradient {
 public:
  // Lines for the frame of age 1. A trust is minus the logarithm of the step's likely error.
  struct Steps {
    uint32_t* time;  // From the frame before.
    uint32_t* frequency;
    float* time_trust;
    float* frequency_trust;
  };

  LearnedGradient(const GaborSystem& system, const Learning& learning, bool frame_by_frame = false);

  // The memory of one of these, and its time for one frame.
  static Cost Price(const GaborSystem& system, const Learning& learning);

  // `formula` was made for the network's patch. Its frame of age 1 must be present.
  // `random_key` is that frame's.
  void Find(const GradientFormula& formula, uint32_t random_key, const Steps& steps);
  // For mel bands, after Find: what the network makes of that frame's estimate.
  void Sharpen(const float* estimate, float* magnitude);

 private:
  // Finds the level of each run of bins, and returns the highest.
  float MeasureRuns(const GradientFormula& formula);
  void ChooseLoudGroups(const GradientFormula& formula);
  void ChooseAudibleGroups(const GradientFormula& formula);
  void FillRepeatedGroups();
  float* line(Index output) { return lines_.data() + output * stride_; }

  const GradientNetwork& network_;
  bool loud_only_;
  Index bins_;
  Index stride_;
  float ratio_;
  float doubt_;
  std::vector<const float*> logs_;
  std::vector<int32_t> candidates_;  // The first bins of the groups that the network may run on...
  std::vector<int32_t> first_bins_;  // ...and of those that it does in this frame.
  std::vector<int32_t> repeated_;    // The first bins of the groups that repeat another.
  std::vector<float> run_levels_;
  std::vector<float> loud_levels_;
  GradientNetwork::Scratch scratch_;
  Buffer<float> lines_;             // One for each output of the network.
  std::optional<Guesses> guesses_;  // For bands.
};

}  // namespace pghi
