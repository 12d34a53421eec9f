// The network's kernels against plain loops.

#include "core/learned/network.h"

#include <cmath>
#include <numbers>
#include <random>

#include "core/learned/weights.h"
#include "core/values/band_matrix.h"
#include "tests/support/expect.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

constexpr double kUnit = 1.0 / (1 << kFractionBits);

// In units of 2^-(shift + kFractionBits), if the inputs are whole.
template <typename In>
double PlainSum(const DenseLayer& layer, const In* in, Index output) {
  double sum = layer.biases[output];
  for (Index i = 0; i < layer.inputs; ++i)
    sum += static_cast<double>(in[i]) * layer.weights[(i / 2 * layer.stride + output) * 2 + i % 2];
  return sum;
}

std::vector<double> Conditions(bool for_bands) {
  std::vector<double> conditions(for_bands ? 10 : 9);
  conditions[0] = -0.3;
  return conditions;
}

PGHI_ON_EVERY_TARGET(NetworkTest);

TEST_P(NetworkTest, ALayerIsThePlainSumExactly) {
  constexpr Index kSpacing = 80;
  constexpr Index kCount = 2 * kExamplesAtOnce;
  std::mt19937 random(1);
  for (const auto& [inputs, outputs] :
       {std::pair<Index, Index>{1, 1}, {25, 48}, {64, 28}, {7, 8}}) {
    std::vector<float> lines = Noise((inputs + 1) * outputs).values;
    lines[0] = 9;  // It costs the others a bit, and takes some sums past the largest value.
    const DenseLayer layer(lines, inputs, outputs);
    std::vector<int16_t> in(kCount * kSpacing);
    for (int16_t& value : in)
      value = static_cast<int16_t>(static_cast<int>(random() % 12000) - 4000);
    std::vector<int16_t> hidden(in.size());
    std::vector<float> last(in.size());
    ApplyHiddenLayer(layer, in.data(), kCount, kSpacing, hidden.data());
    ApplyLastLayer(layer, in.data(), kCount, kSpacing, last.data());
    for (Index at = 0; at < kCount * kSpacing; at += kSpacing) {
      for (Index j = 0; j < outputs; ++j) {
        const double sum = std::ldexp(PlainSum(layer, &in[at], j), -layer.shift);
        EXPECT_EQ(hidden[at + j], std::clamp(std::floor(sum + 0.5), 0.0, 32767.0));
        EXPECT_EQ(last[at + j], static_cast<float>(sum * kUnit));
        double unrounded = lines[inputs * outputs + j];
        for (Index i = 0; i < inputs; ++i) unrounded += kUnit * in[at + i] * lines[i * outputs + j];
        EXPECT_NEAR(last[at + j], unrounded, 0.02);
      }
    }
  }
}

// The outputs for one group, in doubles. Bands peak at every fourth bin.
std::vector<double> PlainNetwork(bool for_bands, const std::vector<const float*>& logs, Index first,
                                 double ratio) {
  const PatchShape shape = for_bands ? kPatchForBands : kPatchForBins;
  double reference = logs[shape.past + 1][first + shape.group];
  for (Index k = first; k < first + shape.group; ++k)
    reference = std::max<double>({reference, logs[shape.past][k], logs[shape.past + 1][k]});
  const auto cell = [&](Index frame, Index bin) {
    return std::clamp(logs[shape.past + frame][first + bin] - reference, -5.0, 5.0);
  };
  std::vector<double> values;
  for (Index frame = -shape.past; frame < 3; ++frame) {
    for (Index bin = -shape.margin; bin < shape.group + shape.margin; ++bin)
      values.push_back(2.5 * std::pow(1 + cell(frame, bin) / 5, 2) - 2);
  }
  values.push_back(std::max(0.0, 1 - Real(first) / 8));
  if (for_bands) values.insert(values.end(), {std::log(4) - 1, 0, 1, 1, 0, 0, -1, -1, 0});
  const auto layers = TrainedFamily::Get(shape.family).Member(Conditions(for_bands));
  EXPECT_EQ(std::ssize(values), layers[0].inputs);
  for (const DenseLayer& layer : layers) {
    for (double& value : values) value /= kUnit;
    std::vector<double> next;
    for (Index j = 0; j < layer.outputs; ++j) {
      const double sum = std::ldexp(PlainSum(layer, values.data(), j), -layer.shift) * kUnit;
      next.push_back(&layer == &layers.back() ? sum : std::max(0.0, sum));
    }
    EXPECT_LE(layer.inputs + kLanes / 4, GradientNetwork::Scratch::kSpacing);
    values = next;
  }
  EXPECT_EQ(std::ssize(values), shape.outputs * shape.group);
  for (Index k = 0; k < shape.group && !for_bands; ++k) {
    values[k] += (cell(0, k + 1) - cell(0, k - 1) + cell(1, k + 1) - cell(1, k - 1)) / (4 * ratio);
    values[shape.group + k] +=
        (cell(0, k) + cell(0, k + 1) - cell(2, k) - cell(2, k + 1)) * ratio / 4;
  }
  return values;
}

TEST_P(NetworkTest, IsThePlainNetworkOnAnyChoiceOfGroups) {
  constexpr Index kBins = 400;
  constexpr Index kStride = StrideFor(kBins);
  std::vector<Filter> triangles;
  for (Index peak = 4; peak < kBins - 4; peak += 4)
    triangles.emplace_back(peak - 3, std::array{1.0F, 2.0F, 3.0F, 4.0F, 3.0F, 2.0F, 1.0F});
  const BandMatrix filters(triangles, kBins);
  // Speech, with a few cells beyond the depth that the network sees.
  const Array speech = Magnitudes(Speech(20000), {.fft_size = 1024, .layout = Layout::kFramesBins});
  std::vector<float> cells = speech.values;
  for (float& cell : cells) cell = std::log(cell) + (cell < 0.01F ? -4.0F : 0.0F);
  for (const bool for_bands : {false, true}) {
    const PatchShape& shape = for_bands ? kPatchForBands : kPatchForBins;
    const GradientNetwork network(shape, Conditions(for_bands));
    std::vector<int16_t> positions;
    const auto add = [&](double value) {
      positions.push_back(static_cast<int16_t>(std::lrint(value / kUnit)));
    };
    for (Index first = 0; first < kBins; first += shape.group) {
      add(std::max(0.0, 1 - Real(first) / 8));
      for (Index bin = first; for_bands && bin < first + shape.group; ++bin) {
        const BandPosition position = PositionAmong(filters.Centres(), Real(bin));
        if (bin == first) add(std::log(position.spacing) - 1);
        add(std::sin(2 * std::numbers::pi * position.band));
        add(std::cos(2 * std::numbers::pi * position.band));
      }
    }
    std::vector<const float*> logs;
    for (Index frame = 0; frame < shape.frames(); ++frame)
      logs.push_back(&cells[(50 + frame) * 513]);
    std::vector<int32_t> first_bins;
    for (int32_t first = 4; first < kBins - 12; first += first % 40 == 0 ? 8 : 4)
      first_bins.push_back(first);
    std::vector<float> out(shape.outputs * kStride, NAN);
    GradientNetwork::Scratch scratch;
    network.Run({logs.data(), positions.data(), first_bins}, 1.2F, scratch, kStride, out.data());
    std::vector<float> ours, plain;
    for (const int32_t first : first_bins) {
      Index i = 0;
      for (const double value : PlainNetwork(for_bands, logs, first, 1.2)) {
        ours.push_back(out[i / shape.group * kStride + first + i % shape.group]);
        plain.push_back(static_cast<float>(value));
        // The hidden values are rounded, which shows most where a step is in doubt.
        EXPECT_NEAR(ours.back(), value, 0.15) << first << " " << i;
        ++i;
      }
    }
    EXPECT_LT(ErrorDb(plain, ours), -45);
    EXPECT_EQ(std::ranges::count_if(out, [](float value) { return !std::isnan(value); }),
              std::ssize(first_bins) * shape.group * shape.outputs);
  }
}

}  // namespace
}  // namespace pghi::test
