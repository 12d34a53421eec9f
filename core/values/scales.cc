#include "core/values/scales.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/options/fields.h"
#include "core/options/presets.h"

namespace pghi {
namespace {

using std::numbers::ln10;

constexpr float kLargestMagnitude = 1e15F;   // Its square, summed over a frame, is still a float.
constexpr float kSlightlyNegative = 0.005F;  // Of the largest value.
constexpr Index kMostBands = 8192;

// Riffusion's pixels are 255 - 255 (value / reference)^(1/4), of samples in the range of int16, and
// its top row is the highest band.
constexpr double kRiffusionReference = 30e6;
constexpr float kInt16Scale = 32768;
constexpr float kWhite = 255;

// Whisper keeps 8 decades below the largest value, which its scaling divides by 4.
constexpr float kWhisperRange = 2;

// ln(|c|^power) = slope * value + offset, where the quantity was first raised to `floor`.
struct LogEntry {
  Scale scale;
  double slope;
  double offset;
  double floor;
};

constexpr std::array kLogScales = {
    LogEntry{Scale::kLog, 1, 0, 1e-5},
    LogEntry{Scale::kLog10, ln10, 0, 1e-10},
    LogEntry{Scale::kWhisper, 4 * ln10, -4 * ln10, 1e-10},
};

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
  ResolvePower();
  ResolveMel(framing);
  const auto power = static_cast<double>(*options_.power);
  if (options_.scale == Scale::kDb) {
    options_.reference = options_.reference.value_or(1);
    slope_ = static_cast<float>(ln10 / 20);
    offset_ = static_cast<float>(std::log(*options_.reference) / power);
    floor_ = 1e-5F;
  } else if (options_.scale == Scale::kRiffusion) {
    options_.reference = options_.reference.value_or(kRiffusionReference);
  } else if (options_.reference) {
    Fail("values.reference", "only the db and riffusion scales have one; set values.scale");
  }
  if (const auto* row = std::ranges::find(kLogScales, options_.scale, &LogEntry::scale);
      row != kLogScales.end()) {
    slope_ = static_cast<float>(row->slope / power);
    offset_ = static_cast<float>(row->offset / power);
    floor_ = static_cast<float>(std::pow(row->floor, 1 / power));
  }
}

void ValueScaling::ResolvePower() {
  Scale& scale = options_.scale;
  scale = FirstSet(scale, options_.power == 2 ? Scale::kPower : Scale::kMagnitude);
  // Mel in decibels is nearly always power_to_db(melspectrogram(...)).
  const bool squared = scale == Scale::kPower || scale == Scale::kWhisper ||
                       (scale == Scale::kDb && IsMel(options_));
  const Index usual = squared ? 2 : 1;
  const bool fixed =
      scale == Scale::kMagnitude || scale == Scale::kPower || scale == Scale::kRiffusion;
  if (fixed && options_.power.value_or(usual) != usual) {
    Fail("values.power", "{} contradicts values.scale, which means {}; leave one of them out",
         *options_.power, usual);
  }
  options_.power = options_.power.value_or(usual);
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
    mel_.emplace(options_, bins_, 0, lobe_bins);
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
  mel_.emplace(options_, bins_,
               evenly ? std::max(top, 0.5) / static_cast<double>(bins_ - 1)
                      : rate / static_cast<double>(framing.fft_size()),
               lobe_bins);
  if (mel_->weights() == 0) {
    Fail("values.mel_bands",
         "no bin lies under any band; widen values.mel_max_hz or use a larger FFT");
  }
}

Range ValueScaling::Decode(float* row, const Place& place) const {
  const Index count = rows();
  const Index stride = StrideFor(count);
  const Range range = LineMath().range(row, count);
  if (!range.finite) {
    // The logarithm of zero is a value like any other.
    const float* const bad = std::find_if(row, row + count, [&](float value) {
      return !std::isfinite(value) && !(logarithmic() && value < 0);
    });
    if (bad != row + count) {
      Fail(
          place.field,
          "frame {}, row {} of channel {} is {}; every value must be a finite float32, so mend the "
          "source or replace such values (numpy.nan_to_num)",
          place.frame, bad - row, place.channel, *bad);
    }
  }
  if (logarithmic()) {
    LineMath().exp(row, slope_, offset_, stride, row);
  } else if (options_.scale == Scale::kRiffusion) {
    std::reverse(row, row + count);
    const auto top = static_cast<float>(*options_.reference / kInt16Scale);
    for (Index k = 0; k < count; ++k) {
      const float root = std::max(0.0F, 1 - row[k] / kWhite);
      row[k] = root * root * root * root * top;
    }
  } else {
    for (Index k = 0; range.low <= 0 && k < count; ++k) row[k] = row[k] > 0 ? row[k] : 0;
    for (Index k = 0; options_.scale == Scale::kLog1p && k < count; ++k)
      row[k] = std::expm1(row[k]);
    for (Index k = 0; options_.power == 2 && k < count; ++k) row[k] = std::sqrt(row[k]);
  }
  std::fill(row + count, row + stride, 0.0F);
  const bool unchanged = options_.scale == Scale::kMagnitude;
  if (!((unchanged ? range.high : LineMath().range(row, count).high) <= kLargestMagnitude)) {
    Fail(place.field,
         "frame {} of channel {} holds {:g}, which on this scale is a magnitude above {:g}; check "
         "values.scale, since linear values on a log scale do this",
         place.frame, place.channel, range.high, kLargestMagnitude);
  }
  return range;
}

void ValueScaling::CheckValues(const Range& range, std::string_view field,
                               Warnings* warnings) const {
  if (options_.scale == Scale::kRiffusion) {
    if (range.low < -1 || range.high > kWhite + 1) {
      Fail(field,
           "values run from {:g} to {:g}, but Riffusion's are pixels from 0 to 255; check "
           "values.scale",
           range.low, range.high);
    }
  } else if (logarithmic()) {
    if (warnings != nullptr && range.low >= 0 && range.low < 1e-3 * range.high) {
      warnings->emplace_back(
          "no value is negative, which is rare on a log scale; if the result is noise, the values "
          "may be linear");
    }
  } else if (-range.low > kSlightlyNegative * std::max(0.0F, range.high)) {
    Fail(field,
         "values run from {:g} to {:g}, but on this scale none can be negative; if they are "
         "logarithms or dB, set values.scale to log, log10 or db, else clip them at zero",
         range.low, range.high);
  } else if (warnings != nullptr && range.low < 0) {
    warnings->push_back(
        fmt::format("slightly negative values, down to {:g}, were clamped to zero", range.low));
  }
}

void ValueScaling::Encode(const float* spectrum, float* row, float* scratch) const {
  const Index stride = StrideFor(bins_);
  float* const magnitude = mel_ ? scratch : row;
  LineMath().magnitude(spectrum, stride, magnitude);
  for (Index k = 0; added_power_ > 0 && k < bins_; ++k) {
    magnitude[k] = std::sqrt(magnitude[k] * magnitude[k] + added_power_);
  }
  if (mel_) mel_->Apply(magnitude, row, scratch + stride);
  const Index count = rows();
  if (logarithmic()) {
    LineMath().log(row, floor_, StrideFor(count), row);
    for (Index k = 0; k < count; ++k) row[k] = (row[k] - offset_) / slope_;
    return;
  }
  for (Index k = 0; options_.power == 2 && k < count; ++k) row[k] *= row[k];
  for (Index k = 0; options_.scale == Scale::kLog1p && k < count; ++k) row[k] = std::log1p(row[k]);
  if (options_.scale == Scale::kRiffusion) std::reverse(row, row + count);
}

bool ValueScaling::needs_whole_array() const {
  return options_.scale == Scale::kWhisper || options_.scale == Scale::kRiffusion;
}

void ValueScaling::FinishEncoding(std::span<float> values) {
  if (!needs_whole_array()) return;
  const float largest = LineMath().range(values.data(), std::ssize(values)).high;
  if (options_.scale == Scale::kWhisper) {
    for (float& value : values) value = std::max(value, largest - kWhisperRange);
    return;
  }
  if (default_reference_ && largest > 1e-20F) options_.reference = double{largest} * kInt16Scale;
  const auto top = static_cast<float>(*options_.reference / kInt16Scale);
  for (float& value : values) {
    value = kWhite - kWhite * std::sqrt(std::sqrt(std::min(1.0F, value / top)));
  }
}

}  // namespace pghi
