#include "core/options/presets.h"

#include <algorithm>
#include <bit>

#include "core/options/axes.h"
#include "core/options/conventions.h"
#include "core/options/fields.h"

namespace pghi {
namespace {

constexpr PresetEntry kNoPreset = {.convention = Convention::kLibrosa};

template <typename T>
void Default(std::optional<T>& option, T value) {
  if (!option && value != 0) option = value;
}

// The preset's sizes at the caller's sample rate and for the caller's window. Sizes that are out of
// range are refused later.
PresetEntry AtGivenSizes(PresetEntry entry, const TransformOptions& given) {
  constexpr Index kHighest = INT32_MAX;
  for (Index* size : {&entry.window_length, &entry.hop}) {
    if (entry.timed && given.sample_rate)
      *size = std::max<Index>(
          1, *size * std::clamp<Index>(*given.sample_rate, 1, kHighest) / entry.sample_rate);
  }
  const Index window = given.window_samples.empty()
                           ? given.window_length.value_or(entry.window_length)
                           : std::ssize(given.window_samples);
  if (entry.fft_size == 0 || (entry.timed && window > entry.fft_size))
    entry.fft_size =
        static_cast<Index>(std::bit_ceil<uint64_t>(std::clamp<Index>(window, 2, kHighest)));
  return entry;
}

void ApplyToBands(const PresetEntry& entry, std::optional<Index> rows, bool linear_rows,
                  ValueOptions& values) {
  const auto& counts = entry.mel_bands;
  if (values.mfcc.value_or(0) != 0) {
    if (values.mel_filters.empty()) Default(values.mel_bands, counts[counts[0] == 0 ? 1 : 0]);
    Default(values.lifter, entry.lifter);
  } else if (values.mel_filters.empty() && !linear_rows) {
    Default(values.mel_bands, rows && std::ranges::count(counts, *rows) > 0 ? *rows : counts[0]);
  }
  if (values.mel_bands.value_or(0) <= 0) return;
  values.mel_scale = FirstSet(values.mel_scale, entry.mel_scale);
  values.mel_norm = FirstSet(values.mel_norm, entry.mel_norm);
  Default(values.mel_min_hz, entry.mel_min_hz);
}

// Kaldi's spectrogram always has the energy in place of its first bin, and its bands may have it in
// front. Among cepstral coefficients, only the values can show it.
void FindEnergy(const PresetEntry& entry, Index rows, bool linear_rows, ValueOptions& values) {
  if (entry.preset != Preset::kKaldi || values.mfcc.value_or(0) != 0) return;
  const bool logarithms = FirstSet(values.scale, entry.scale) == entry.scale;
  const bool bins = values.mel_bands.value_or(linear_rows ? 0 : 1) == 0;
  const bool one_more = values.mel_bands ? rows == *values.mel_bands + 1
                                         : std::ranges::count(entry.mel_bands, rows - 1) > 0;
  if (!values.energy && (bins ? logarithms : one_more)) values.energy = true;
}

void ApplyToScale(const PresetEntry& entry, ValueOptions& values) {
  // A caller who states the scale has taken the values off the model's stored form, unless one of
  // the two ranges is given too.
  const bool own_scale = values.scale == Scale::kUnspecified;
  const bool half_given = values.stored_range.empty() != values.value_range.empty();
  if (entry.value_range[0] != entry.value_range[1] &&
      (own_scale || (half_given && values.scale == entry.scale))) {
    if (values.stored_range.empty())
      values.stored_range.assign(entry.stored_range.begin(), entry.stored_range.end());
    if (values.value_range.empty())
      values.value_range.assign(entry.value_range.begin(), entry.value_range.end());
  }
  if (entry.std != 0 && own_scale) {
    if (values.mean.empty()) values.mean = {entry.mean};
    if (values.std.empty()) values.std = {entry.std};
  }
  // The plain scales state their own power, and no cepstrum is taken of them.
  const bool plain_preset = entry.scale == Scale::kPower;
  if (own_scale && !(plain_preset && (values.power || values.mfcc.value_or(0) != 0)))
    values.scale = entry.scale;
  if (values.scale != Scale::kMagnitude && values.scale != Scale::kPower)
    Default(values.power, entry.power);
}

void ApplyToWindow(const PresetEntry& entry, TransformOptions& transform) {
  transform.padding = FirstSet(transform.padding, entry.padding);
  Default(transform.preemphasis, entry.preemphasis);
  if (!transform.window_samples.empty()) return;
  transform.window = FirstSet(transform.window, entry.window);
  Default(transform.window_length, entry.window_length);
  if (transform.window != Window::kGauss)
    Default(transform.symmetric_window, entry.symmetric_window);
}

}  // namespace

bool IsMel(const ValueOptions& values) {
  return values.mel_bands.value_or(0) > 0 || !values.mel_filters.empty();
}

const PresetEntry& FindPreset(Preset preset) {
  CheckEnum("transform.preset", preset);
  return preset == Preset::kUnspecified
             ? kNoPreset
             : *std::ranges::find(kPresets, preset, &PresetEntry::preset);
}

Convention ConventionOf(const TransformOptions& transform) {
  CheckEnum("transform.convention", transform.convention);
  return FirstSet(transform.convention, FindPreset(transform.preset).convention);
}

Layout LayoutOf(const TransformOptions& transform) {
  CheckEnum("transform.layout", transform.layout);
  return FirstSet(transform.layout, FindPreset(transform.preset).layout,
                  FindConvention(ConventionOf(transform)).layout);
}

Bins BinsOf(const TransformOptions& transform) {
  CheckEnum("transform.bins", transform.bins);
  return FirstSet(transform.bins, FindConvention(ConventionOf(transform)).bins);
}

void ApplyPreset(std::optional<Index> rows, TransformOptions& transform, ValueOptions& values,
                 Warnings& warnings) {
  transform.convention = ConventionOf(transform);
  if (transform.preset == Preset::kUnspecified) return;
  const PresetEntry entry = AtGivenSizes(FindPreset(transform.preset), transform);
  // A caller who states all of these describes a model of their own.
  const bool own_sizes =
      transform.fft_size && transform.hop && transform.window_length && values.mel_bands;
  const Bins bins = BinsOf(transform);
  const auto are_bins_of = [&](Index fft_size) {
    return fft_size > 1 && (bins == Bins::kCropped || rows == BinOrder(bins, fft_size).rows());
  };
  const bool linear_rows = are_bins_of(transform.fft_size.value_or(entry.fft_size));
  if (rows && transform.convention == entry.convention && bins == Bins::kOneSided)
    FindEnergy(entry, *rows, linear_rows, values);
  ApplyToBands(entry, values.energy == true && rows ? *rows - 1 : rows, linear_rows, values);
  ApplyToScale(entry, values);
  ApplyToWindow(entry, transform);
  const bool implied = rows && !IsMel(values) && !are_bins_of(entry.fft_size);
  if (!implied) Default(transform.fft_size, entry.fft_size);
  Default(transform.hop, entry.hop);
  const Index fft_size = transform.fft_size.value_or(FftSizeOf(bins, rows.value_or(1)));
  const Index window = transform.window_samples.empty() ? transform.window_length.value_or(fft_size)
                                                        : std::ssize(transform.window_samples);
  Default(transform.hop, window / 2);
  if (entry.sample_rate == 0) return;
  Default(transform.sample_rate, entry.sample_rate);
  if (!rows && !own_sizes && *transform.sample_rate != entry.sample_rate) {
    warnings.push_back(fmt::format(
        "the preset's model works at {} Hz but this audio is at {} Hz, and nothing is resampled; "
        "resample it first if the result is meant for that model",
        entry.sample_rate, *transform.sample_rate));
  }
  if (values.mel_bands.value_or(0) > 0)
    Default(values.mel_max_hz, std::min(entry.mel_max_hz, Real(*transform.sample_rate) / 2));
}

}  // namespace pghi
