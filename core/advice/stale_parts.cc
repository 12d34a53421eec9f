#include "core/advice/option_advice.h"

#include <algorithm>

#include "core/options/fields.h"
#include "core/options/presets.h"

namespace pghi {
namespace {

// Names a preset that has all that the caller has changed, if there is one.
template <typename Fits>
std::string OtherPreset(const PresetEntry& own, const Fits& fits) {
  const auto* const other = std::ranges::find_if(kPresets, [&](const PresetEntry& entry) {
    return entry.preset != own.preset && entry.convention == own.convention &&
           entry.mel_scale == own.mel_scale && fits(entry);
  });
  return other == kPresets.end()
             ? ""
             : fmt::format(", or set transform.preset to {}", NameOf(other->preset));
}

}  // namespace

void WarnOfStaleParts(const TransformOptions& transform, const ValueOptions& values, Setup& setup) {
  if (transform.preset == Preset::kUnspecified) return;
  const PresetEntry& preset = FindPreset(transform.preset);
  const TransformOptions& t = setup.framing.options();
  const ValueOptions& v = setup.values.options();
  const auto stale = [&](std::string_view part, const auto& value, std::string_view changed,
                         const std::string& other = "") {
    setup.warnings.push_back(
        fmt::format("{}: it is still the {} preset's {}, although {} was changed; state it{}", part,
                    NameOf(preset.preset), value, changed, other));
  };
  const bool other_rate = preset.sample_rate != 0 && t.sample_rate != preset.sample_rate;
  const bool other_bands =
      values.mel_bands && std::ranges::count(preset.mel_bands, values.mel_bands) == 0;
  if (!values.mel_max_hz && preset.mel_max_hz != 0 && v.mel_max_hz &&
      *v.mel_max_hz < Real(*t.sample_rate) / 2 && (other_rate || other_bands)) {
    stale("values.mel_max_hz", *v.mel_max_hz,
          other_rate ? "transform.sample_rate" : "values.mel_bands",
          OtherPreset(preset, [&](const PresetEntry& entry) {
            return entry.sample_rate == t.sample_rate && entry.mel_bands[0] == v.mel_bands;
          }));
  }
  // Models differ in whether they take a logarithm of magnitude or of power, but decibels do not.
  const bool bare_logarithm =
      v.scale == Scale::kLog || v.scale == Scale::kLog10 || v.scale == Scale::kLog1p;
  if (!values.power && bare_logarithm && v.scale != preset.scale && preset.power == 2) {
    stale("values.power", 2, "values.scale", OtherPreset(preset, [&](const PresetEntry& entry) {
            return entry.scale == v.scale && entry.mel_bands[0] == v.mel_bands;
          }));
  }
  // Coqui standardises its decibels instead of mapping them to its range.
  if ((!values.mean.empty() || !values.std.empty()) && values.stored_range.empty() &&
      values.value_range.empty() && !v.stored_range.empty()) {
    stale("values.stored_range", fmt::format("{}:{}", v.stored_range[0], v.stored_range[1]),
          "values.mean or values.std", ", or drop it by stating values.scale");
  }
  const bool other_size = preset.fft_size != 0 && t.fft_size != preset.fft_size;
  // Riffusion states its sizes as times, but its preset has always kept them in samples.
  const bool other_times = other_rate && preset.preset == Preset::kRiffusion;
  if (!transform.hop && preset.hop != 0 && (other_size || other_times))
    stale("transform.hop", *t.hop, other_size ? "transform.fft_size" : "transform.sample_rate");
  if (!transform.window_length && transform.window_samples.empty() && preset.window_length != 0 &&
      (other_size || other_times))
    stale("transform.window_length", *t.window_length,
          other_size ? "transform.fft_size" : "transform.sample_rate");
}

}  // namespace pghi
