#include "core/values/scales.h"

#include <algorithm>
#include <cmath>

#include "core/options/fields.h"
#include "core/options/presets.h"
#include "core/values/mel.h"

namespace pghi {
namespace {

constexpr float kLargestMagnitude = 1e15F;  // Its square, summed over a frame, is still a float.
constexpr Index kMostBands = 8192;
constexpr float kInt16Scale = 32768;

// The report must not describe a bank that was not used.
void ForgetTriangles(ValueOptions& options) {
  options.mel_scale = MelScale::kUnspecified;
  options.mel_norm = MelNorm::kUnspecified;
  options.mel_min_hz = options.mel_max_hz = std::nullopt;
}

}  // namespace

ValueScaling::ValueScaling(ValueOptions options, const Framing& framing)
    : options_(std::move(options)),
      bins_(framing.bins()),
      added_power_(framing.convention().added_power),
      default_reference_(!options_.reference) {
  CheckEnum("values.scale", options_.scale);
  CheckRange("values.power", options_.power, 1, 2);
  CheckRange("values.reference", options_.reference, 1e-30, 1e30);
  CheckRange("values.mel_bands", options_.mel_bands, Index{0}, kMostBands);
  CheckRange("values.mel_min_hz", options_.mel_min_hz, 0.0, 1e9);
  CheckRange("values.mel_max_hz", options_.mel_max_hz, 0.0, 1e9);
  ResolveScale();
  ResolveMel(framing);
}

void ValueScaling::ResolveScale() {
  options_.scale =
      FirstSet(options_.scale, options_.power == 2 ? Scale::kPower : Scale::kMagnitude);
  scale_ = std::ranges::find(kScales, options_.scale, &ScaleEntry::scale);
  const Index usual = IsMel(options_) ? scale_->mel_power : scale_->power;
  if (scale_->fixed_power && options_.power.value_or(usual) != usual) {
    Fail("values.power", "{} contradicts values.scale, which means {}; leave one of them out",
         *options_.power, usual);
  }
  options_.power = options_.power.value_or(usual);
  if (scale_->reference != 0) {
    options_.reference = options_.reference.value_or(scale_->reference);
  } else if (options_.reference) {
    Fail("values.reference", "only the db and riffusion scales have one; set values.scale");
  }
  const auto power = static_cast<double>(*options_.power);
  const double root = scale_->of_magnitude ? 1 : power;
  slope_ = static_cast<float>(scale_->slope / root);
  offset_ = static_cast<float>((scale_->offset + std::log(options_.reference.value_or(1))) / power);
  floor_ = static_cast<float>(std::pow(scale_->floor, 1 / root));
}

float ValueScaling::unit() const {
  return static_cast<float>(options_.reference.value_or(1) / (pixels() ? kInt16Scale : 1));
}

void ValueScaling::ResolveMel(const Framing& framing) {
  CheckEnum("values.mel_scale", options_.mel_scale);
  CheckEnum("values.mel_norm", options_.mel_norm);
  const double lobe_bins =
      static_cast<double>(framing.fft_size()) / std::sqrt(framing.window().gamma);
  if (const Index size = std::ssize(options_.mel_filters); size > 0) {
    const Index bands = size / bins_;
    if (size % bins_ != 0 || bands > kMostBands || options_.mel_bands.value_or(bands) != bands) {
      Fail("values.mel_filters",
           "{} weights do not make one row of {} bins for each band; check transform.fft_size "
           "and values.mel_bands",
           size, bins_);
    }
    const Range range = LineMath().range(options_.mel_filters.data(), size);
    if (!range.finite || range.low < 0 || range.high < 1e-9 || range.high > 1e6) {
      Fail("values.mel_filters",
           "the weights must be finite, not negative, and peak between 1e-9 "
           "and 1e6; these run from {:g} to {:g}",
           range.low, range.finite ? range.high : NAN);
    }
    options_.mel_bands = bands;
    ForgetTriangles(options_);
    target_ = std::make_unique<MelBank>(options_, bins_, 0, lobe_bins);
    return;
  }
  if (options_.mel_bands.value_or(0) == 0) {
    const bool described = options_.mel_scale != MelScale{} || options_.mel_norm != MelNorm{} ||
                           options_.mel_min_hz || options_.mel_max_hz;
    if (described && !options_.mel_bands) {
      Fail("values.mel_bands", "the other mel options need it; give the number of bands");
    }
    options_.mel_bands = 0;
    ForgetTriangles(options_);
    target_ = std::make_unique<Target>(bins_);
    return;
  }
  const TransformOptions& transform = framing.options();
  if (!transform.sample_rate) {
    Fail("transform.sample_rate", "mel bands cannot be placed without it; give the rate in Hz");
  }
  const auto rate = static_cast<double>(*transform.sample_rate);
  // torchaudio spreads its bins evenly up to rate // 2, also where the true ones end elsewhere.
  const bool evenly = transform.preset == Preset::kTorchaudio;
  const double top = evenly ? std::floor(rate / 2) : rate / 2;
  const bool tensorflow = transform.convention == Convention::kTensorflow;
  options_.mel_scale =
      FirstSet(options_.mel_scale, tensorflow ? MelScale::kTensorflow : MelScale::kSlaney);
  options_.mel_norm = FirstSet(options_.mel_norm, tensorflow ? MelNorm::kNone : MelNorm::kSlaney);
  options_.mel_min_hz = options_.mel_min_hz.value_or(0);
  options_.mel_max_hz = options_.mel_max_hz.value_or(top);
  CheckRange("values.mel_max_hz", options_.mel_max_hz, 1.0, rate);
  CheckRange("values.mel_min_hz", options_.mel_min_hz, 0.0, *options_.mel_max_hz - 1);
  auto bank = std::make_unique<MelBank>(options_, bins_,
                                        evenly ? std::max(top, 0.5) / static_cast<double>(bins_ - 1)
                                               : rate / static_cast<double>(framing.fft_size()),
                                        lobe_bins);
  if (bank->weights() == 0) {
    Fail("values.mel_bands",
         "no bin lies under any band; widen values.mel_max_hz or use a larger FFT");
  }
  target_ = std::move(bank);
}

void ValueScaling::Read(const ArrayReader& array, Index channel, Index first, Index count,
                        float* lines, float* scratch) const {
  const Index stride = StrideFor(array.rows());
  if (!array.complex()) array.Read(channel, first, count, lines, stride);
  for (Index frame = first; frame < first + count; ++frame, lines += stride) {
    if (array.complex()) {
      array.Read(channel, frame, 1, scratch, 0, stride);
      for (Index k = 0; k < array.rows(); ++k) {
        const double re = scratch[k];
        const double im = scratch[stride + k];
        lines[k] = static_cast<float>(std::sqrt(re * re + im * im));
      }
    }
    Decode(lines, array, array.origin.channel + channel, array.origin.step + frame);
  }
}

void ValueScaling::Decode(float* line, const ArrayReader& array, Index channel, Index frame) const {
  const Index count = array.rows();
  const Index stride = StrideFor(count);
  const Range range = LineMath().range(line, count);
  if (!range.finite) {
    // The logarithm of zero is a value like any other.
    const float* const bad = std::find_if(line, line + count, [&](float value) {
      return !std::isfinite(value) && !(logarithmic() && value < 0);
    });
    if (bad != line + count) {
      Fail(
          array.field(),
          "frame {}, row {} of channel {} is {}; every value must be a finite float32, so mend the "
          "source or replace such values (numpy.nan_to_num)",
          frame, bad - line, channel, *bad);
    }
  }
  if (logarithmic()) {
    LineMath().exp(line, slope_, offset_, stride, line);
  } else {
    if (pixels()) std::reverse(line, line + count);
    for (Index k = 0; range.low <= 0 && k < count; ++k) line[k] = line[k] > 0 ? line[k] : 0;
    for (Index k = 0; scale_->decode != nullptr && k < count; ++k)
      line[k] = scale_->decode(line[k]) * unit();
    for (Index k = 0; options_.power == 2 && k < count; ++k) line[k] = std::sqrt(line[k]);
  }
  std::fill(line + count, line + stride, 0.0F);
  const bool unchanged = !logarithmic() && scale_->decode == nullptr && options_.power == 1;
  if (!((unchanged ? range.high : LineMath().range(line, count).high) <= kLargestMagnitude)) {
    Fail(array.field(),
         "frame {} of channel {} holds {:g}, which on this scale is a magnitude above {:g}; check "
         "values.scale, since linear values on a log scale do this",
         frame, channel, range.high, kLargestMagnitude);
  }
}

void ValueScaling::Encode(float* spectrum, float* line, float* scratch) const {
  target_->Observe(spectrum, line, scratch, added_power_);
  const Index count = target_->rows();
  if (logarithmic()) {
    LineMath().log(line, floor_, StrideFor(count), line);
    for (Index k = 0; k < count; ++k) line[k] = (line[k] - offset_) / slope_;
    return;
  }
  for (Index k = 0; options_.power == 2 && k < count; ++k) line[k] *= line[k];
  if (pixels()) return std::reverse(line, line + count);
  for (Index k = 0; scale_->encode != nullptr && k < count; ++k)
    line[k] = scale_->encode(line[k] / unit());
}

void ValueScaling::FinishEncoding(std::span<float> values) {
  if (!needs_whole_array()) return;
  const float largest = LineMath().range(values.data(), std::ssize(values)).high;
  if (pixels() && default_reference_ && largest > 1e-20F)
    options_.reference = double{largest} * kInt16Scale;
  for (float& value : values)
    value = pixels() ? scale_->encode(value / unit()) : std::max(value, largest - scale_->depth);
}

}  // namespace pghi
