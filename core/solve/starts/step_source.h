// Where PGHI's phase steps come from. There are three kinds: the paper's formula, the network for
// linear bins, and the network for mel bands (bands/band_steps.cc).
//
//   source.Push(next_frame, peak);
//   source.Find(key, steps);  // For the frame before that one.

#pragma once

#include <vector>

#include "core/gabor/workload.h"
#include "core/solve/starts/gradient.h"
#include "core/solve/tuning.h"

namespace pghi {

struct StepInput {
  const GaborSystem& system;
  const Target& target;
  const Tuning& tuning;
  double stretch;
};

// This is the formula, which the other kinds build on. It is scratch memory for one thread.
class StepSource : public GradientFormula {
 public:
  // Lines for the frame of age 1. A trust is minus the logarithm of the step's likely error.
  struct Steps {
    uint32_t* time;  // From the frame before.
    uint32_t* frequency;
    float* time_trust;  // Only a network gives these two.
    float* frequency_trust;
  };

  explicit StepSource(const StepInput& input, const PatchShape& patch = kPatchOfFormula)
      : GradientFormula(input.system, input.stretch, true, patch) {}
  virtual ~StepSource() = default;

  // The frame of age 1 must be present, and `random_key` is that frame's.
  virtual void Find(uint32_t /*random_key*/, const Steps& steps) {
    TimeSteps(1, steps.time);
    FrequencySteps(steps.frequency);
  }
  // After Find: the best magnitudes of that frame, which may be left in the second line.
  virtual const float* Sharpen(const float* estimate, float* /*magnitude*/) { return estimate; }
};

struct StepKind {
  bool learned() const { return patch != nullptr; }

  std::unique_ptr<StepSource> (*make)(const StepInput&);
  // What work.threads sources cost for work.frames frames, beyond the formula.
  Cost (*price)(const Workload& work);
  const PatchShape* patch = nullptr;  // That of its network.
  bool sharpens = false;
};

template <typename Kind>
std::unique_ptr<StepSource> MakeSteps(const StepInput& input) {
  return std::make_unique<Kind>(input);
}

// What the two networks have in common.
class NetworkSteps : public StepSource {
 public:
  explicit NetworkSteps(const StepInput& input);

  void Find(uint32_t random_key, const Steps& steps) final;

 protected:
  static constexpr Index kRun = 8;  // The loud part of a frame is chosen in runs of so many bins.

  // If the network runs on this many bins of each frame.
  static Cost Price(const Workload& work, double bins);

  // Fills the lines of the network's outputs, and where that is spared, the steps themselves.
  virtual void Predict(uint32_t random_key, const Steps& steps) = 0;
  // The inputs that follow a patch. Those of each group begin with the second.
  void AddPosition(double value);
  void AddPositionOfGroup(Index first_bin);
  // Finds the level of each run of bins, and returns the highest.
  float MeasureRuns();
  void RunNetwork();
  float* line(Index output) { return lines_.data() + output * stride_; }

  Tuning tuning_;
  std::vector<int32_t> first_bins_;  // Of the groups that the network runs on in this frame.
  std::vector<float> run_levels_;

 private:
  float ratio_;
  std::vector<const float*> patch_;  // Its lines of log-magnitudes, oldest first.
  std::vector<int16_t> positions_;
  GradientNetwork::Scratch scratch_;
  Buffer<float> lines_;  // One for each output of the network.
};

}  // namespace pghi
