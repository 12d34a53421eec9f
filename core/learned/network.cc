#include "core/learned/network.h"

#include <array>

#include "core/learned/weights.h"

namespace pghi {

GradientNetwork::GradientNetwork(const PatchShape& patch, std::span<const double> conditions)
    : patch_(patch), layers_(TrainedFamily::Get(patch.family).Member(conditions)) {}

double GradientNetwork::PriceOfGroup(const PatchShape& patch) {
  return 0.04 * Real(TrainedFamily::Get(patch.family).weights());
}

Cost GradientNetwork::PriceMaking(const PatchShape& patch) {
  const double weights = Real(TrainedFamily::Get(patch.family).weights());
  return {4 * weights + 2e4, 4 * weights};
}

void GradientNetwork::Run(const Patches& groups, float ratio, Scratch& scratch, Index stride,
                          float* out) const {
  const std::span<const int32_t> first_bins = groups.first_bins;
  constexpr Index kSpacing = Scratch::kSpacing;
  const PatchKernels& kernels = PatchMath(patch_);
  std::array<float, Scratch::kBatch> references;
  for (Index done = 0; done < std::ssize(first_bins); done += Scratch::kBatch) {
    const Index count = std::min(Scratch::kBatch, std::ssize(first_bins) - done);
    const Index padded = RoundUp(count, kExamplesAtOnce);
    const Patches patches = {groups.logs, groups.positions, first_bins.subspan(done, count),
                             references.data(), kSpacing};
    int16_t* values = scratch.values.data();
    int16_t* next = values + Scratch::kBatch * kSpacing;
    kernels.gather(patches, values);
    for (const DenseLayer& layer : std::span(layers_).first(layers_.size() - 1)) {
      ApplyHiddenLayer(layer, values, padded, kSpacing, next);
      std::swap(values, next);
    }
    ApplyLastLayer(layers_.back(), values, padded, kSpacing, scratch.outputs.data());
    kernels.scatter(patches, scratch.outputs.data(), ratio, stride, out);
  }
}

}  // namespace pghi
