#include "core/learned/weights.h"

#include <cmath>

#include "core/base/process.h"

namespace pghi {
namespace {

constexpr uint16_t kWords[] = {
#include <pghi_weights.inc>
};

}  // namespace

TrainedFamily::TrainedFamily(const int16_t*& words) {
  for (std::vector<Tensor>* tensors : {&mixer_, &layers_}) {
    tensors->resize(*words++);
    for (Tensor& tensor : *tensors) {
      tensor = {words[0], words[1], words[2], std::ldexp(1.0F, words[3]), words + 4};
      words = tensor.values + tensor.sets * (tensor.inputs + 1) * tensor.outputs;
    }
  }
}

const TrainedFamily& TrainedFamily::Get(int family) {
  const ForkGuard guard;  // The first call makes them under a lock.
  // Never destroyed, since a host may exit while one of its threads is still in a call.
  static const std::vector<TrainedFamily>& families = *[] {
    const auto* words = reinterpret_cast<const int16_t*>(kWords);
    return new std::vector{TrainedFamily(words), TrainedFamily(words)};
  }();
  return families[family];
}

std::vector<double> TrainedFamily::Shares(std::span<const double> conditions) const {
  std::vector<double> values(conditions.begin(), conditions.end());
  for (const Tensor& tensor : mixer_) {
    values.push_back(1);
    std::vector<double> sums(tensor.outputs);
    for (Index i = 0; i < (tensor.inputs + 1) * tensor.outputs; ++i)
      sums[i % tensor.outputs] += values.at(i / tensor.outputs) * tensor.unit * tensor.values[i];
    for (double& sum : sums) sum = &tensor == &mixer_.back() ? sum : std::tanh(sum);
    values = std::move(sums);
  }
  values.insert(values.begin(), 1);  // The first set is what all members have in common.
  return values;
}

std::vector<DenseLayer> TrainedFamily::Member(std::span<const double> conditions) const {
  const std::vector<double> shares = Shares(conditions);
  std::vector<DenseLayer> layers;
  for (const Tensor& tensor : layers_) {
    std::vector<float> lines((tensor.inputs + 1) * tensor.outputs);
    const int16_t* stored = tensor.values;
    for (const double share : shares) {
      const auto factor = static_cast<float>(share * tensor.unit);
      for (float& weight : lines) weight += factor * static_cast<float>(*stored++);
    }
    layers.emplace_back(lines, tensor.inputs, tensor.outputs);
  }
  return layers;
}

Index TrainedFamily::weights() const {
  Index count = 0;
  for (const Tensor& tensor : layers_) count += (tensor.inputs + 1) * tensor.outputs;
  return count;
}

}  // namespace pghi
