#include "core/values/mel.h"

#include <array>
#include <cmath>
#include <numbers>

#include "core/simd/line_kernels.h"

namespace pghi {
namespace {

// The estimate raises the gains of each step to these powers. That does the work of sixteen plain
// steps in eight, and the plain ones between keep it from overshooting.
constexpr std::array kStepPowers = {1, 1, 2, 1, 3, 2, 4, 1};
constexpr Index kWidestLobe = 32;
constexpr float kTiny = 1e-30F;

// Slaney's scale is linear below 1 kHz, which is 15 mel, and logarithmic above.
const double kSlaneyStep = std::log(6.4) / 27;

// 1 / B'1, or zero for a bin under no filter.
std::vector<float> InverseCover(const BandMatrix& matrix, Index stride) {
  std::vector<float> covers(stride);
  for (Index band = 0; band < matrix.bands(); ++band) {
    Index bin = matrix.first(band);
    for (const float weight : matrix.weights(band)) covers[bin++] += weight;
  }
  for (float& cover : covers) cover = cover > kTiny ? 1 / cover : 0;
  return covers;
}

Filter Triangle(const ValueOptions& values, Index band, Index bins, double bin_hz) {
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
  return {first, weights};
}

std::vector<float> Lobe(Index bins, double lobe_bins, bool squared) {
  std::vector<float> lobe;
  for (int k = 0; k < std::min(bins, kWidestLobe); ++k) {
    const double height =
        std::exp(-std::numbers::pi * std::pow(k / lobe_bins, 2) * (squared ? 2 : 1));
    if (height > 0.02) lobe.push_back(static_cast<float>(height));
  }
  return lobe;
}

}  // namespace

double ToMel(double hz, MelScale scale) {
  if (scale != MelScale::kSlaney) return 2595 * std::log10(1 + hz / 700);
  return hz < 1000 ? hz * 3 / 200 : 15 + std::log(hz / 1000) / kSlaneyStep;
}

double ToHz(double mel, MelScale scale) {
  if (scale != MelScale::kSlaney) return 700 * (std::pow(10, mel / 2595) - 1);
  return mel < 15 ? mel * 200 / 3 : 1000 * std::exp((mel - 15) * kSlaneyStep);
}

std::vector<Filter> FiltersOf(const ValueOptions& values, Index bins, double bin_hz) {
  std::vector<Filter> filters;
  filters.reserve(*values.mel_bands);
  for (Index band = 0; band < *values.mel_bands; ++band) {
    if (values.mel_filters.empty()) {
      filters.push_back(Triangle(values, band, bins, bin_hz));
    } else {
      filters.emplace_back(0, std::span(values.mel_filters).subspan(band * bins, bins));
    }
  }
  return filters;
}

MelBank::MelBank(const ValueOptions& values, Index bins, double bin_hz, double lobe_bins)
    : Target(bins),
      squared_(*values.power == 2),
      lobe_width_(std::max<Index>(1, std::llround(lobe_bins))),
      lobe_(Lobe(bins, lobe_bins, squared_)),
      filters_(FiltersOf(values, bins, bin_hz), bins),
      blurred_(BlurredFilters()),
      inverse_cover_(InverseCover(filters_, stride_)),
      inverse_blurred_cover_(InverseCover(blurred_, stride_)) {
  FindCeilings();
}

BandMatrix MelBank::BlurredFilters() const {
  std::vector<Filter> filters;
  filters.reserve(filters_.bands());
  for (Index band = 0; band < filters_.bands(); ++band) {
    const std::span<const float> weights = filters_.weights(band);
    const Index first = std::max<Index>(0, filters_.first(band) - std::ssize(lobe_));
    const Index end =
        std::min(bins_, filters_.first(band) + std::ssize(weights) + std::ssize(lobe_));
    std::vector<float> plain(end - first);
    std::vector<float> blurred(end - first);
    std::ranges::copy(weights, plain.begin() + (filters_.first(band) - first));
    Blur(plain.data(), end - first, blurred.data());
    filters.emplace_back(first, blurred);
  }
  return {std::move(filters), bins_};
}

void MelBank::Blur(const float* in, Index count, float* out) const {
  std::copy_n(in, count, out);
  for (Index distance = 1; distance < std::ssize(lobe_); ++distance) {
    const float height = lobe_[distance];
    for (Index k = distance; k < count; ++k) out[k] += height * in[k - distance];
    for (Index k = distance; k < count; ++k) out[k - distance] += height * in[k];
  }
}

// The filters themselves have at most half as many weights as their blocks.
double MelBank::bytes() const {
  return 6 * Real(filters_.size() + blurred_.size()) + 300 * Real(rows()) + 128 * Real(stride_);
}

double MelBank::projection_price() const {
  return 0.1 * Real(filters_.size()) + 2 * Real(rows()) + 1.5 * Real(stride_);
}

double MelBank::estimate_price() const {
  return Real(kStepPowers.size()) *
             (0.1 * Real(blurred_.size()) + 2 * Real(rows()) + 0.5 * Real(stride_)) +
         (2 + 0.5 * Real(std::ssize(lobe_))) * Real(stride_);
}

void MelBank::Apply(float* scratch, float* bands) const {
  if (squared_) LineMath().scale(scratch, scratch, nullptr, false, stride_, scratch);
  filters_.Apply(scratch, bands);
  for (Index band = 0; squared_ && band < rows(); ++band) bands[band] = std::sqrt(bands[band]);
}

// Richardson and Lucy's multiplicative updates.
void MelBank::Estimate(const float* bands, uint32_t random_key, float* magnitude,
                       float* scratch) const {
  float* const tones = scratch;
  float* const gain = scratch + stride_;
  std::fill(std::fill_n(tones, bins_, 1.0F), tones + stride_, 0.0F);
  for (const int power : kStepPowers) {
    blurred_.Correct(bands, squared_, tones, gain);
    LineMath().amplify(gain, inverse_blurred_cover_.data(), power, stride_, tones);
  }
  Blur(tones, stride_, magnitude);
  LineMath().scale(magnitude, visible_.data(), nullptr, squared_, stride_, magnitude);
  Roughen(random_key, magnitude);
}

void MelBank::Project(const float* bands, float* spectrum, float* scratch) const {
  LineMath().magnitude(spectrum, stride_, scratch);
  FindGains(bands, scratch);
  LineMath().scale_spectrum(scratch + stride_, stride_, spectrum);
}

void MelBank::FindGains(const float* bands, float* scratch) const {
  const float* const magnitude = scratch;
  float* const gain = scratch + stride_;
  if (squared_) LineMath().scale(magnitude, magnitude, nullptr, false, stride_, gain);
  filters_.Correct(bands, squared_, squared_ ? gain : magnitude, gain);
  LineMath().finish_gains(magnitude, inverse_cover_.data(), squared_, stride_, gain);
  HoldUnderCeilings(bands, magnitude, gain);
}

}  // namespace pghi
