// A small network that gives PGHI its steps, and says how far to trust each.
//
// The paper's formula is exact only for a Gaussian window at a small hop. For linear bins the
// network corrects it. For mel bands the estimate of the bins is too smooth for any formula, so the
// network gives the whole step, and also a gain that sharpens the estimate. train/ makes it.
//
// Its inputs are a patch of log-magnitudes, less the largest of the cells that its steps join, so
// that it knows no level, and a few numbers about the group's position among the bins.

#pragma once

#include <span>
#include <vector>

#include "core/base/cost.h"
#include "core/learned/dense.h"
#include "core/learned/patches.h"

namespace pghi {

inline constexpr Index kFewestTrainedBands = 40;
inline constexpr Index kMostTrainedBands = 512;

// It is immutable, so threads can share it.
class GradientNetwork {
 public:
  // Its outputs. For each of these there is one for each bin of the group.
  enum Output {
    // In radians, without the bin's own frequency. For bands, a multiple of the step's sine.
    kTimeStep,
    kFrequencyStep,
    kTimeTrust,  // Minus the logarithm of the error that the network expects of its step.
    kFrequencyTrust,
    kTimeCosine,  // These three are for bands only.
    kFrequencyCosine,
    kLogGain,
  };

  // `conditions` describe the lattice, as in train/lattices.py.
  GradientNetwork(const PatchShape& patch, std::span<const double> conditions);

  static Cost PriceMaking(const PatchShape& patch);
  static double PriceOfGroup(const PatchShape& patch);  // In nanoseconds.

  // Memory for one thread. A batch of this many examples and one layer fit the first-level cache.
  struct Scratch {
    static constexpr Index kBatch = 8 * kExamplesAtOnce;
    // No layer has more inputs, even with the vector that may be written past a patch's end.
    static constexpr Index kSpacing = 96;
    static constexpr double kBytes = 8 * kBatch * kSpacing + 200;

    Buffer<int16_t> values{2 * kBatch * kSpacing};
    Buffer<float> outputs{kBatch * kSpacing};
  };

  // The patch's lines can be read a margin and a vector beyond their bins. Output o of bin k is
  // stored in out[o * stride + k]. For linear bins that includes the formula, for the paper's
  // gamma / (a M) of `ratio`.
  void Run(const Patches& groups, float ratio, Scratch& scratch, Index stride, float* out) const;

 private:
  const PatchShape& patch_;
  std::vector<DenseLayer> layers_;
};

}  // namespace pghi
