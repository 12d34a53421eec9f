// A small network that gives PGHI its steps, and says how far to trust each.
//
// The paper's formula is exact only for a Gaussian window at a small hop. For linear bins the
// network corrects it. For mel bands the estimate of the bins is too smooth for any formula, so the
// network gives the whole step, and also a gain that sharpens the estimate. train/ makes it.
//
// Its inputs are a patch of log-magnitudes, less the largest of the cells that its steps join, so
// that it knows no level, and a few numbers about the group's place among the bins.

#pragma once

#include <span>
#include <vector>

#include "core/base/cost.h"
#include "core/learned/dense.h"
#include "core/learned/patch_shape.h"
#include "core/values/band_matrix.h"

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

  // `conditions` describe the lattice, as in train/lattices.py. `filters` is null for linear bins.
  GradientNetwork(std::span<const double> conditions, Index bins, const BandMatrix* filters);

  static Cost PriceMaking(bool for_bands, Index bins);

  bool for_bands() const { return for_bands_; }
  const PatchShape& patch() const { return for_bands_ ? kPatchForBands : kPatchForBins; }
  // Nanoseconds for each group.
  double price() const;
  // For bands: how many bins apart they are at each bin, and at least one.
  std::span<const float> spacings() const { return spacings_; }
  // For bands: no filter sees this bin, or any above it.
  Index covered_bins() const { return covered_bins_; }

  // Memory for one thread. A batch of this many examples and one layer fit the first-level cache.
  struct Scratch {
    static constexpr Index kBatch = 8 * kExamplesAtOnce;
    // No layer has more inputs, even with the vector that may be written past a patch's end.
    static constexpr Index kSpacing = 96;
    static constexpr double kBytes = 8 * kBatch * kSpacing + 200;

    Buffer<int16_t> values{2 * kBatch * kSpacing};
    Buffer<float> outputs{kBatch * kSpacing};
  };

  // Runs on the groups that start at `first_bins`. `logs` are the patch's frames, oldest first,
  // which can be read a margin and a vector beyond their bins. Output o of bin k is stored in
  // out[o * stride + k]. For linear bins that includes the formula, for the paper's
  // gamma / (a M) of `ratio`.
  void Run(const float* const* logs, std::span<const int32_t> first_bins, float ratio,
           Scratch& scratch, Index stride, float* out) const;

 private:
  void DescribePlaces(Index bins, const BandMatrix* filters);

  bool for_bands_;
  std::vector<DenseLayer> layers_;
  std::vector<int16_t> places_;  // The inputs that follow the patch, for each group.
  std::vector<float> spacings_;
  Index covered_bins_ = 0;
};

// How a job uses the network.
struct Learning {
  explicit operator bool() const { return network != nullptr; }
  bool sharpens() const { return network != nullptr && network->for_bands(); }

  const GradientNetwork* network = nullptr;  // Without one, the steps are the formula's.
  // With few iterations it runs on the loud part of each frame alone. That part holds nearly all of
  // the error that a few iterations leave, and the network takes far longer than the rest of PGHI.
  bool loud_only = false;
};

// The bin at the centre of gravity of each filter that is not empty.
std::vector<double> FilterCentres(const BandMatrix& filters);

}  // namespace pghi
