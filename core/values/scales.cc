#include "core/values/scales.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/options/fields.h"
#include "core/options/presets.h"

namespace pghi {
namespace {

constexpr float kLargestMagnitude = 1e15F;  // Its square, summed over a frame, is still a float.
constexpr float kLeastFloor = 1e-30F;
constexpr float kInt16Scale = 32768;
constexpr Index kMostCepstralTerms = 256;
constexpr float kRounding = 1e-5F;  // What is left of a zero that was stored and restored.

bool AllWithin(const float* line, Index count, float bound) {
  return std::all_of(line, line + count, [&](float value) { return std::abs(value) <= bound; });
}

}  // namespace

ValueScaling::ValueScaling(ValueOptions options, const Framing& framing)
    : options_(std::move(options)), added_power_(framing.convention().added_power) {
  CheckEnum("values.scale", options_.scale);
  CheckRange("values.power", options_.power, 1, 2);
  CheckRange("values.reference", options_.reference, 1e-30, 1e30);
  CheckRange("values.floor", options_.floor, 1e-37, 1e30);
  CheckRange("values.mfcc", options_.mfcc, Index{0}, kMostCepstralTerms);
  CheckRange("values.lifter", options_.lifter, 0.0, 1e4);
  CheckRange("values.exponent", options_.exponent, 0.05, 8.0);
  CheckRange("values.smoothing", options_.smoothing, 0.0, 0.99);
  CheckRange("values.log_offset", options_.log_offset, 0.0, 1e15);
  if (stack() > 1 && framing.options().padding == Padding::kCircular)
    Fail("values.stack", "a circle has no frames to spare; set transform.padding, or leave it out");
  ResolveScale(framing);
  target_ = MakeTarget(options_, framing);
  ResolveRows(framing);
  storage_ = Storage(options_, rows());
}

void ValueScaling::ResolveScale(const Framing& framing) {
  const bool of_power = framing.convention().usually_power;
  const Scale plain =
      options_.power.value_or(of_power ? 2 : 1) == 2 ? Scale::kPower : Scale::kMagnitude;
  options_.scale = FirstSet(options_.scale, options_.mfcc > 0 ? Scale::kDb : plain);
  scale_ = std::ranges::find(kScales, options_.scale, &ScaleEntry::scale);
  const Index usual = of_power && !scale_->fixed_power ? 2
                      : IsMel(options_)                ? scale_->mel_power
                                                       : scale_->power;
  if (scale_->fixed_power && options_.power.value_or(usual) != usual) {
    Fail("values.power", "{} contradicts values.scale, which means {}; leave one of them out",
         *options_.power, usual);
  }
  options_.power = options_.power.value_or(usual);
  const PresetEntry& preset = FindPreset(framing.options().preset);
  const bool as_preset = preset.scale == options_.scale;
  peak_reference_ =
      !options_.reference &&
      (pixels() || (as_preset && preset.peak_reference && options_.mfcc.value_or(0) == 0));
  if (scale_->reference != 0) {
    options_.reference = options_.reference.value_or(scale_->reference);
  } else if (options_.reference) {
    Fail("values.reference", "only the db and riffusion scales have one; set values.scale");
  }
  const auto power = static_cast<double>(*options_.power);
  const double root = scale_->of_magnitude ? 1 : power;
  slope_ = static_cast<float>(scale_->slope / root);
  offset_ = static_cast<float>((scale_->offset + std::log(options_.reference.value_or(1))) / power);
  floor_ = static_cast<float>(
      std::pow(as_preset && preset.floor > 0 ? preset.floor : scale_->floor, 1 / root));
  if (as_preset && power == 2) guard_ = static_cast<float>(preset.guard);
  if (options_.log_offset) guard_ = static_cast<float>(*options_.log_offset);
  if (options_.log_offset > 0) {
    if (!logarithmic()) Fail("values.log_offset", "only a logarithm has one; set values.scale");
    floor_ = kLeastFloor;
  }
  if (options_.exponent.value_or(1) != 1 && (logarithmic() || pixels()))
    Fail("values.exponent", "values on this scale cannot have one; set values.scale to magnitude");
  if (options_.floor) {
    if (!logarithmic()) Fail("values.floor", "only a logarithm has one; set values.scale");
    floor_ = static_cast<float>(std::pow(*options_.floor, 1 / power));
  }
  // A model with a floor of its own has no use for the one in HiFi-GAN's code.
  if (preset.floor > 0) added_power_ = 0;
}

void ValueScaling::ResolveRows(const Framing& framing) {
  const TransformOptions& transform = framing.options();
  if (options_.mfcc > 0) {
    if (!logarithmic() || scale_->depth > 0)
      Fail("values.mfcc",
           "a cepstrum is taken of logarithms; set values.scale to db, log or log10");
    if (options_.mfcc > options_.mel_bands) {
      Fail("values.mel_bands",
           "{} coefficients cannot come from {} bands; give the number of bands that they were "
           "made from",
           *options_.mfcc, *options_.mel_bands);
    }
    options_.lifter = options_.lifter.value_or(0);
    cepstrum_.emplace(*options_.mfcc, *options_.mel_bands, *options_.lifter,
                      transform.convention == Convention::kKaldi ? 0 : 1);
  } else if (options_.lifter > 0) {
    Fail("values.lifter", "only cepstral coefficients have one; set values.mfcc");
  }
  if (options_.energy == true) {
    if (framing.options().convention != Convention::kKaldi || !framing.bin_order().plain() ||
        (cepstrum_ && options_.power != 2))
      Fail("values.energy", "only Kaldi's features have it; set transform.preset to kaldi");
    if (cepstrum_) TakeFirstTermForEnergy(framing);
  }
  if (!IsMel(options_) && !framing.bin_order().plain()) order_ = framing.bin_order();
  audible_rows_ = order_ ? transform.bin_count.value_or(target_->rows()) : target_->rows();
  if (framing.convention().doubles_power && options_.power == 2 && !TwoSided(transform.bins) &&
      transform.normalization != Normalization::kNone) {
    // A bank gives next to no weight to the two outer bins.
    doubled_ = IsMel(options_) ? std::pair(Index{0}, target_->rows())
                               : std::pair(Index{1}, (framing.fft_size() + 1) / 2);
  }
}

void ValueScaling::TakeFirstTermForEnergy(const Framing& framing) {
  options_.energy = true;
  energy_.emplace(framing, *target_);
}

void ValueScaling::TakeStatistics(Statistics statistics) {
  options_.mean = std::move(statistics.mean);
  options_.std = std::move(statistics.std);
  storage_ = Storage(options_, rows());
}

std::optional<Smoother> ValueScaling::MakeSmoother() const {
  if (options_.smoothing.value_or(0) == 0) return std::nullopt;
  return Smoother(*options_.smoothing, options_.power == 2, target_->rows());
}

float ValueScaling::unit() const {
  return static_cast<float>(options_.reference.value_or(1) / (pixels() ? kInt16Scale : 1));
}

double ValueScaling::decibels_per_unit() const { return 20 / std::numbers::ln10 * slope_; }

double ValueScaling::price() const {
  const double each = order_ ? (order_->two_sided() ? 9 : 6) : storage_.plain() ? 1.5 : 3;
  const double more = (options_.exponent ? 20 : 0) + (options_.smoothing ? 10 : 0);
  return (cepstrum_ ? cepstrum_->price() : 0) + each * Real(rows() + target_->rows()) +
         more * Real(target_->rows());
}

double ValueScaling::Read(const ArrayReader& array, Index channel, Index first, Index count,
                          float* lines, float* scratch) const {
  const Index stride = StrideFor(target_->rows());
  const bool at_once = !array.complex() && !rearranges();
  double asymmetry = 0;
  if (at_once) array.Read(channel, first, count, lines, stride);
  for (Index frame = first; frame < first + count; ++frame, lines += stride) {
    float* const own = rearranges() ? scratch : lines;
    if (!at_once) array.Read(channel, frame, 1, scratch, 0, StrideFor(rows()));
    for (Index k = 0; array.complex() && k < rows(); ++k) {
      const double re = scratch[k];
      const double im = scratch[StrideFor(rows()) + k];
      own[k] = static_cast<float>(std::sqrt(re * re + im * im));
    }
    const Index named_channel = array.origin.channel + channel;
    const Range stored = CheckFinite(own, array, named_channel, array.origin.step + frame);
    if (!Unpack(own, lines)) {
      std::fill_n(lines, stride, 0.0F);
      continue;
    }
    float largest = Decode(lines, stored);
    if (energy_) energy_->Impose(std::exp(double{slope_} * own[0] + offset_), lines);
    if (order_ && order_->two_sided())
      asymmetry += JoinSides(own, stored, lines, scratch + StrideFor(rows()));
    if (energy_ || order_) {
      const Range range = LineMath().range(lines, stride);
      largest = range.finite ? range.high : INFINITY;
    }
    if (!(largest <= kLargestMagnitude)) {
      Fail(array.field(),
           "frame {} of channel {} holds {:g}, which on this scale is a magnitude above {:g}; "
           "check values.scale, since linear values on a log scale do this, and so do decibels, "
           "and cepstral coefficients without values.mfcc",
           array.origin.step + frame, named_channel, stored.high, kLargestMagnitude);
    }
  }
  return asymmetry;
}

double ValueScaling::JoinSides(const float* own, const Range& stored, float* line,
                               float* mirror) const {
  order_->MirrorToBins(own, mirror);
  Decode(mirror, stored);
  double distance = 0;
  for (Index k = 0; k < target_->rows(); ++k) {
    const float half = (mirror[k] - line[k]) / 2;
    line[k] += half;
    distance += double{half} * half;
  }
  return distance;
}

Range ValueScaling::CheckFinite(const float* own, const ArrayReader& array, Index channel,
                                Index frame) const {
  const Range range = LineMath().range(own, rows());
  // The logarithm of zero is a value like any other.
  const bool takes_silence = logarithmic() && !cepstrum_ && rising();
  const float* const bad =
      range.finite ? own + rows() : std::find_if(own, own + rows(), [&](float value) {
        return !std::isfinite(value) && !(takes_silence && value < 0);
      });
  if (bad != own + rows()) {
    Fail(array.field(),
         "frame {}, row {} of channel {} is {}; every value must be a finite float32, so mend the "
         "source or replace such values (numpy.nan_to_num)",
         frame, bad - own, channel, *bad);
  }
  return range;
}

bool ValueScaling::Unpack(float* own, float* line) const {
  // No sound has the same logarithm, zero, in every band. Models pad with such frames, before or
  // after they standardise. Only where zero is an end of the stored range may it be meant.
  const bool may_be_padding = silences_zeros();
  if (may_be_padding && AllWithin(own, rows(), 0)) return false;
  storage_.Restore(own);
  if (may_be_padding && !storage_.plain() && AllWithin(own, rows(), kRounding)) return false;
  if (pixels()) std::reverse(own, own + rows());
  if (cepstrum_) {
    // In place of the first coefficient, the energy says nothing of the bands' shape.
    const float first = energy_ ? std::exchange(own[0], 0) : own[0];
    cepstrum_->ToBands(own, line);
    own[0] = first;
  } else if (energy_leads()) {
    std::copy_n(own + 1, target_->rows(), line);
  } else if (options_.energy == true) {
    line[0] = line[1];  // As for any other bin that is left out.
  }
  if (order_) order_->ToBins(own, line);
  return true;
}

bool ValueScaling::IsPadding(float stored) const {
  return silences_zeros() &&
         (stored == 0 || std::abs(storage_.Restored({stored, stored}).high) <= kRounding);
}

bool ValueScaling::silences_zeros() const {
  constexpr Index kFewestBands = 8;
  return logarithmic() && options_.mel_bands >= kFewestBands && rows() > 1 &&
         std::ranges::count(options_.stored_range, 0) == 0;
}

float ValueScaling::Decode(float* line, const Range& stored) const {
  const Index count = audible_rows_;
  const Index stride = StrideFor(target_->rows());
  const auto root = static_cast<float>(1 / options_.exponent.value_or(1));
  if (options_.scale == Scale::kMagnitude && storage_.plain() && root == 1 && stored.low > 0) {
    std::fill(line + count, line + stride, 0.0F);
    return stored.high;
  }
  if (logarithmic()) {
    LineMath().exp(line, slope_, offset_, stride, line);
    for (Index k = 0; guard_ > 0 && k < count; ++k)
      line[k] = options_.power == 2 ? std::sqrt(std::max(0.0F, line[k] * line[k] - guard_))
                                    : std::max(0.0F, line[k] - guard_);
  } else {
    for (Index k = 0; k < count; ++k) line[k] = line[k] > 0 ? line[k] : 0;
    for (Index k = 0; root != 1 && k < count; ++k) line[k] = std::pow(line[k], root);
    for (Index k = 0; scale_->decode != nullptr && k < count; ++k)
      line[k] = scale_->decode(line[k]) * unit();
    for (Index k = 0; options_.power == 2 && k < count; ++k) line[k] = std::sqrt(line[k]);
  }
  ScaleDoubledRows(line, 1 / std::numbers::sqrt2_v<float>);
  std::fill(line + count, line + stride, 0.0F);
  const Range range = LineMath().range(line, stride);
  return range.finite ? range.high : INFINITY;
}

const float* ValueScaling::Encode(float* spectrum, float* line, float* scratch,
                                  Smoother* smoother) const {
  target_->Observe(spectrum, line, scratch, added_power_);
  if (smoother != nullptr) smoother->Apply(line);
  const Index count = target_->rows();
  ScaleDoubledRows(line, std::numbers::sqrt2_v<float>);
  if (logarithmic()) {
    for (Index k = 0; guard_ > 0 && k < count; ++k)
      line[k] = options_.power == 2 ? std::sqrt(line[k] * line[k] + guard_) : line[k] + guard_;
    LineMath().log(line, floor_, StrideFor(count), line);
    for (Index k = 0; k < count; ++k) line[k] = (line[k] - offset_) / slope_;
  } else {
    for (Index k = 0; options_.power == 2 && k < count; ++k) line[k] *= line[k];
    for (Index k = 0; !pixels() && scale_->encode != nullptr && k < count; ++k)
      line[k] = scale_->encode(line[k] / unit());
    const auto exponent = static_cast<float>(options_.exponent.value_or(1));
    for (Index k = 0; exponent != 1 && k < count; ++k) line[k] = std::pow(line[k], exponent);
  }
  if (cepstrum_) cepstrum_->ToTerms(line, scratch);
  if (order_) order_->ToRows(line, scratch);
  float* const own = rearranges() ? scratch : line;
  if (pixels()) std::reverse(own, own + rows());
  return own;
}

void ValueScaling::ScaleDoubledRows(float* line, float factor) const {
  for (Index k = doubled_.first; k < doubled_.second; ++k) line[k] *= factor;
}

Index ValueScaling::FinishEncoding(std::span<float> values, Index row_step,
                                   std::optional<double>& reference) const {
  if (needs_whole_array()) {
    const float largest = LineMath().range(values.data(), std::ssize(values)).high;
    if (pixels()) {
      if (peak_reference_ && largest > 1e-20F) reference = double{largest} * kInt16Scale;
      const auto white = static_cast<float>(*reference / kInt16Scale);
      for (float& value : values) value = scale_->encode(value / white);
    } else if (peak_reference_) {
      reference = std::exp(Real(*options_.power) * slope_ * largest);
      for (float& value : values) value -= largest;
    } else {
      for (float& value : values) value = std::max(value, largest - scale_->depth);
    }
  }
  return storage_.Store(values, row_step);
}

}  // namespace pghi
