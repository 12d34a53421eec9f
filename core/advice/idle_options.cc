// Warnings for options that were given but change nothing.
//
// A report's options may be passed back to repeat a call. So an option only counts as given if it
// differs from what the report would have said without it.

#include "core/advice/option_advice.h"

#include <algorithm>
#include <cmath>
#include <initializer_list>

#include "core/options/fields.h"
#include "core/options/presets.h"
#include "core/solve/methods.h"

namespace pghi {
namespace {

using Names = std::initializer_list<std::string_view>;

// Warns of each field that is set and for which idle(name) holds.
template <typename Struct, typename Idle>
void WarnOfEach(std::string_view group, const Struct& given, const Idle& idle,
                std::string_view reason, Warnings& warnings) {
  for (const std::string& field : SetFields(group, given, idle))
    WarnOfIdle(field, reason, warnings);
}

auto Among(Names names) {
  return [names](std::string_view name) { return std::ranges::count(names, name) > 0; };
}

bool Any(std::string_view /*name*/) { return true; }

// The options without those that only repeat the preset or the plain defaults.
ValueOptions Deliberate(TransformOptions transform, ValueOptions given) {
  ValueOptions usual;
  Warnings unused;
  ApplyPreset(std::nullopt, transform, usual, unused);
  const auto forget = [](auto& value, const auto&... defaults) {
    const bool usual_value = ((value == defaults) || ...);
    if (usual_value) value = {};
  };
  forget(given.power, usual.power, given.scale == Scale::kPower ? 2 : 1);
  forget(given.scale, usual.scale, Scale::kMagnitude);
  forget(given.mel_bands, usual.mel_bands, 0);
  forget(given.mel_scale, usual.mel_scale);
  forget(given.mel_norm, usual.mel_norm);
  forget(given.mel_min_hz, usual.mel_min_hz, 0);
  forget(given.mel_max_hz, usual.mel_max_hz);
  forget(given.stored_range, usual.stored_range);
  forget(given.value_range, usual.value_range);
  forget(given.mean, usual.mean);
  forget(given.std, usual.std);
  forget(given.mfcc, 0);
  forget(given.lifter, 0);
  forget(given.energy, false);
  return given;
}

}  // namespace

bool IsOtherGamma(double gamma, const WindowShape& window) {
  // The fit is only this exact, and may differ as much between processors.
  constexpr double kSameGamma = 0.01;
  return std::abs(gamma / window.gamma - 1) > kSameGamma;
}

void WarnOfIdleWindowOptions(const TransformOptions& given, Init init, Setup& setup) {
  const Window window = setup.framing.options().window;
  if (given.symmetric_window == false && window == Window::kPovey)
    WarnOfIdle("transform.symmetric_window", "Povey's window is always symmetric", setup.warnings);
  if (given.symmetric_window == true &&
      (window == Window::kGauss || window == Window::kUnspecified)) {
    WarnOfIdle("transform.symmetric_window",
               "the Gaussian and a window given as samples have only one form", setup.warnings);
  }
  if (given.gamma && window != Window::kGauss && !EntryOf(init).follows_gradient &&
      IsOtherGamma(*given.gamma, setup.framing.window())) {
    WarnOfIdle("transform.gamma",
               "the window is no Gaussian and PGHI does not run; for a Gaussian, set "
               "transform.window to gauss",
               setup.warnings);
  }
}

void WarnOfIdleValueOptions(const TransformOptions& transform, const ValueOptions& given,
                            ValueUse use, Warnings& warnings) {
  const ValueOptions deliberate = Deliberate(transform, given);
  if (use == ValueUse::kNone) {
    return WarnOfEach("values", deliberate, Any,
                      "phase and coefficients are those of the plain transform", warnings);
  }
  if (!given.mel_filters.empty() || given.mel_bands == 0) {
    WarnOfEach("values", deliberate, Among({"mel_scale", "mel_norm", "mel_min_hz", "mel_max_hz"}),
               given.mel_filters.empty() ? "values.mel_bands is 0"
                                         : "values.mel_filters is the whole bank",
               warnings);
  }
  if (use == ValueUse::kBandsOnly) {
    // For mel bands, the scale says whether they sum magnitudes or power.
    const bool mel = IsMel(given) || (transform.preset > Preset::kTorchaudio && !given.mel_bands);
    WarnOfEach(
        "values", deliberate,
        [mel](auto name) {
          return Among({"reference", "stored_range", "value_range", "mean", "std", "mfcc", "lifter",
                        "floor", "energy", "exponent", "stack", "smoothing", "log_offset"})(name) ||
                 (!mel && Among({"scale", "power"})(name));
        },
        "audio is rebuilt from its own magnitudes, on no scale", warnings);
  }
}

void WarnOfIdleStreamOptions(const StreamConfig& config, Warnings& warnings) {
  if (config.stretch) {
    constexpr std::string_view kReason = "stretching takes only the sizes and the window";
    WarnOfEach("transform", config.transform,
               Among({"convention", "symmetric_window", "center", "padding", "pad_end",
                      "normalization", "layout", "preemphasis", "bins", "full_scale",
                      "frame_offset", "bin_count", "padded"}),
               kReason, warnings);
    WarnOfEach("values", config.values, Any, kReason, warnings);
  }
  if (config.analyze) {
    constexpr std::string_view kReason = "the stream only analyses";
    WarnOfEach("method", config.method, Any, kReason, warnings);
    if (config.lookahead) WarnOfIdle("lookahead", kReason, warnings);
    if (config.sample_bits != 0) WarnOfIdle("sample_bits", kReason, warnings);
  }
}

}  // namespace pghi
