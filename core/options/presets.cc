#include "core/options/presets.h"

#include <algorithm>
#include <array>

#include "core/options/fields.h"

namespace pghi {
namespace {

// A zero means that the preset leaves the value open.
struct PresetEntry {
  Preset preset;
  Convention convention;
  Index sample_rate;
  Index fft_size;
  Index window_length;
  Index hop;  // Zero: half the window.
  Scale scale;
  Index power;
  std::array<Index, 2> mel_bands;  // The usual count, and another that the model also comes with.
  MelScale mel_scale;
  MelNorm mel_norm;
  double mel_max_hz;
};

// clang-format off
constexpr std::array kPresets = {
    PresetEntry{Preset::kTorchaudio, Convention::kTorch,   0,     400,   0,    0,
              Scale::kPower,       2, {0, 128},  MelScale::kHtk,    MelNorm::kNone,   0},
    PresetEntry{Preset::kTacotron2,  Convention::kTorch,   22050, 1024,  0,    256,
              Scale::kLog,         1, {80, 0},   MelScale::kSlaney, MelNorm::kSlaney, 8000},
    PresetEntry{Preset::kHifigan,    Convention::kHifigan, 22050, 1024,  0,    256,
              Scale::kLog,         1, {80, 0},   MelScale::kSlaney, MelNorm::kSlaney, 8000},
    PresetEntry{Preset::kWhisper,    Convention::kWhisper, 16000, 400,   0,    160,
              Scale::kWhisper,     2, {80, 128}, MelScale::kSlaney, MelNorm::kSlaney, 8000},
    PresetEntry{Preset::kRiffusion,  Convention::kTorch,   44100, 17640, 4410, 441,
              Scale::kRiffusion,   1, {512, 0},  MelScale::kHtk,    MelNorm::kNone,   10000},
};
// clang-format on

const PresetEntry* FindPreset(Preset preset) {
  CheckEnum("transform.preset", preset);
  const auto* const entry = std::ranges::find(kPresets, preset, &PresetEntry::preset);
  return entry == kPresets.end() ? nullptr : entry;
}

template <typename T>
void Default(std::optional<T>& option, T value) {
  if (!option && value != 0) option = value;
}

void ApplyToValues(const PresetEntry& entry, std::optional<Index> rows, Index fft_size,
                   ValueOptions& values) {
  const bool linear_rows = rows == fft_size / 2 + 1;
  if (values.mel_filters.empty() && !linear_rows) {
    Default(values.mel_bands, entry.mel_bands[rows == entry.mel_bands[1] ? 1 : 0]);
  }
  // The plain scales state their own power.
  const bool plain_preset = entry.scale == Scale::kPower;
  if (values.scale == Scale::kUnspecified && !(plain_preset && values.power)) {
    values.scale = entry.scale;
  }
  if (values.scale != Scale::kMagnitude && values.scale != Scale::kPower) {
    Default(values.power, entry.power);
  }
  if (values.mel_bands.value_or(0) > 0) {
    values.mel_scale = FirstSet(values.mel_scale, entry.mel_scale);
    values.mel_norm = FirstSet(values.mel_norm, entry.mel_norm);
  }
}

}  // namespace

bool IsMel(const ValueOptions& values) {
  return values.mel_bands.value_or(0) > 0 || !values.mel_filters.empty();
}

Convention ConventionOf(const TransformOptions& transform) {
  CheckEnum("transform.convention", transform.convention);
  const PresetEntry* const entry = FindPreset(transform.preset);
  return FirstSet(transform.convention,
                  entry != nullptr ? entry->convention : Convention::kLibrosa);
}

void ApplyPreset(std::optional<Index> rows, TransformOptions& transform, ValueOptions& values,
                 Warnings& warnings) {
  transform.convention = ConventionOf(transform);
  const PresetEntry* const entry = FindPreset(transform.preset);
  if (entry == nullptr) return;
  ApplyToValues(*entry, rows, transform.fft_size.value_or(entry->fft_size), values);
  const bool implied = rows && !IsMel(values) && *rows != entry->fft_size / 2 + 1;
  if (!implied) Default(transform.fft_size, entry->fft_size);
  if (transform.window_samples.empty()) Default(transform.window_length, entry->window_length);
  Default(transform.hop, entry->hop);
  const Index fft_size = transform.fft_size.value_or(2 * (rows.value_or(1) - 1));
  const Index window = transform.window_samples.empty() ? transform.window_length.value_or(fft_size)
                                                        : std::ssize(transform.window_samples);
  Default(transform.hop, window / 2);
  if (entry->sample_rate == 0) return;
  Default(transform.sample_rate, entry->sample_rate);
  if (!rows && *transform.sample_rate != entry->sample_rate) {
    warnings.push_back(fmt::format(
        "the preset's model works at {} Hz but this audio is at {} Hz, and nothing is resampled; "
        "resample it first if the result is meant for that model",
        entry->sample_rate, *transform.sample_rate));
  }
  if (values.mel_bands.value_or(0) > 0) {
    Default(values.mel_max_hz,
            std::min(entry->mel_max_hz, static_cast<double>(*transform.sample_rate) / 2));
  }
}

}  // namespace pghi
