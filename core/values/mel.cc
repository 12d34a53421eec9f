#include "core/values/mel.h"

#include <cmath>
#include <numbers>

#include "core/simd/line_kernels.h"

namespace pghi {
namespace {

constexpr int kEstimateSteps = 16;
constexpr Index kWidestLobe = 32;
constexpr float kTiny = 1e-30F;

// Slaney's scale is linear below 1 kHz, which is 15 mel, and logarithmic above.
const double kSlaneyStep = std::log(6.4) / 27;

double ToMel(double hz, MelScale scale) {
  if (scale != MelScale::kSlaney) return 2595 * std::log10(1 + hz / 700);
  return hz < 1000 ? hz * 3 / 200 : 15 + std::log(hz / 1000) / kSlaneyStep;
}

double ToHz(double mel, MelScale scale) {
  if (scale != MelScale::kSlaney) return 700 * (std::pow(10, mel / 2595) - 1);
  return mel < 15 ? mel * 200 / 3 : 1000 * std::exp((mel - 15) * kSlaneyStep);
}

}  // namespace

MelBank::MelBank(const ValueOptions& values, Index bins, double bin_hz, double lobe_bins)
    : Target(bins),
      squared_(*values.power == 2),
      lobe_width_(std::max<Index>(1, std::llround(lobe_bins))),
      inverse_cover_(stride_),
      inverse_blurred_cover_(stride_) {
  for (Index band = 0; band < *values.mel_bands; ++band) {
    if (values.mel_filters.empty()) {
      AddTriangle(values, band, bins, bin_hz);
    } else {
      AddFilter(0, std::span(values.mel_filters).subspan(band * bins, bins));
    }
  }
  for (int k = 0; k < std::min(bins, kWidestLobe); ++k) {
    const double height =
        std::exp(-std::numbers::pi * std::pow(k / lobe_bins, 2) * (squared_ ? 2 : 1));
    if (height > 0.02) lobe_.push_back(static_cast<float>(height));
  }
  FindCeilings();
  Blur(inverse_cover_.data(), inverse_blurred_cover_.data());
  for (auto* covers : {&inverse_cover_, &inverse_blurred_cover_}) {
    for (float& cover : *covers) cover = cover > kTiny ? 1 / cover : 0;
  }
}

void MelBank::AddTriangle(const ValueOptions& values, Index band, Index bins, double bin_hz) {
  const MelScale scale = values.mel_scale;
  const double bottom = ToMel(*values.mel_min_hz, scale);
  const double step =
      (ToMel(*values.mel_max_hz, scale) - bottom) / static_cast<double>(*values.mel_bands + 1);
  const auto edge = [&](Index i) {
    return ToHz(bottom + static_cast<double>(band + i) * step, scale);
  };
  // TensorFlow's triangles are straight in mel, the others in Hz.
  const auto warp = [&](double hz) {
    return scale == MelScale::kTensorflow ? ToMel(hz, scale) : hz;
  };
  const double low = warp(edge(0));
  const double peak = warp(edge(1));
  const double high = warp(edge(2));
  const double height = values.mel_norm == MelNorm::kSlaney ? 2 / (edge(2) - edge(0)) : 1;
  const Index first = std::min(bins, static_cast<Index>(edge(0) / bin_hz));
  const Index end = std::min(bins, static_cast<Index>(edge(2) / bin_hz) + 1);
  std::vector<float> weights;
  for (Index k = first; k < end; ++k) {
    const double at = warp(static_cast<double>(k) * bin_hz);
    const double weight = std::min((at - low) / (peak - low), (high - at) / (high - peak));
    weights.push_back(weight > 1e-9 ? static_cast<float>(height * weight) : 0);
  }
  AddFilter(first, weights);
}

void MelBank::AddFilter(Index first, std::span<const float> weights) {
  for (; !weights.empty() && weights.front() == 0; ++first) weights = weights.subspan(1);
  while (!weights.empty() && weights.back() == 0) weights = weights.first(weights.size() - 1);
  filters_.push_back({first, std::ssize(weights), std::ssize(weights_)});
  weights_.insert(weights_.end(), weights.begin(), weights.end());
  for (const float weight : weights) inverse_cover_[first++] += weight;
}

float MelBank::Output(const Filter& filter, const float* input) const {
  float sum = 0;
  for (Index i = 0; i < filter.count; ++i)
    sum += weights_[filter.offset + i] * input[filter.first + i];
  return sum;
}

double MelBank::projection_price() const { return Real(2 * weights() + 12 * rows() + 3 * stride_); }

double MelBank::estimate_price() const {
  return kEstimateSteps * (projection_price() + 0.6 * Real(std::ssize(lobe_) * stride_));
}

void MelBank::Apply(float* scratch, float* bands) const {
  for (Index k = 0; squared_ && k < stride_; ++k) scratch[k] *= scratch[k];
  std::fill_n(bands, StrideFor(rows()), 0.0F);
  for (const Filter& filter : filters_) {
    const float output = Output(filter, scratch);
    *bands++ = squared_ ? std::sqrt(output) : output;
  }
}

void MelBank::Correct(const float* bands, const float* input, float* gain) const {
  std::fill_n(gain, stride_, 0.0F);
  for (const Filter& filter : filters_) {
    const float wanted = *bands * (squared_ ? *bands : 1);
    ++bands;
    const float ratio = wanted / std::max(Output(filter, input), wanted * 1e-20F + 1e-37F);
    const float* const weights = weights_.data() + filter.offset;
    for (Index i = 0; i < filter.count; ++i) gain[filter.first + i] += ratio * weights[i];
  }
}

void MelBank::Blur(const float* in, float* out) const {
  std::copy_n(in, stride_, out);
  for (Index distance = 1; distance < std::ssize(lobe_); ++distance) {
    const float height = lobe_[distance];
    for (Index k = distance; k < bins_; ++k) out[k] += height * in[k - distance];
    for (Index k = distance; k < bins_; ++k) out[k - distance] += height * in[k];
  }
}

// Richardson and Lucy's multiplicative updates.
void MelBank::Estimate(const float* bands, uint32_t random_key, float* magnitude,
                       float* scratch) const {
  float* const tones = scratch;
  float* const gain = scratch + stride_;
  std::fill(std::fill_n(tones, bins_, 1.0F), tones + stride_, 0.0F);
  for (int step = 0; step < kEstimateSteps; ++step) {
    Blur(tones, magnitude);
    Correct(bands, magnitude, gain);
    Blur(gain, magnitude);
    for (Index k = 0; k < stride_; ++k) tones[k] *= magnitude[k] * inverse_blurred_cover_[k];
  }
  Blur(tones, magnitude);
  for (Index k = 0; squared_ && k < stride_; ++k) magnitude[k] = std::sqrt(magnitude[k]);
  Roughen(random_key, magnitude);
  ApplyCeilings(bands, magnitude);
}

void MelBank::Project(const float* bands, float* spectrum, float* scratch) const {
  float* const input = scratch;
  float* const gain = scratch + stride_;
  LineMath().magnitude(spectrum, stride_, input);
  for (Index k = 0; squared_ && k < stride_; ++k) input[k] *= input[k];
  Correct(bands, input, gain);
  for (Index k = 0; k < stride_; ++k) input[k] *= gain[k] * inverse_cover_[k];
  for (Index k = 0; squared_ && k < stride_; ++k) input[k] = std::sqrt(input[k]);
  ApplyCeilings(bands, input);
  LineMath().project(input, stride_, spectrum);
}

}  // namespace pghi
