#include "formats/numpy/parameters.h"

#include <utility>

#include "core/options/later_options.h"
#include "core/plan/preview.h"
#include "formats/json.h"

namespace pghi {
namespace {

template <typename Struct>
void FillIn(const Json& json, const std::string& name, Struct& fields) {
  ForEachField(fields, [&]<typename T>(const char* key, T& value) {
    if (!json.contains(key) || value != T{}) return;
    const Json& stored = json.at(key);
    if constexpr (kIsOptional<T>) {
      if (std::is_integral_v<typename T::value_type> && stored.is_number_float()) {
        Fail(name, "its stored {} is not a whole number; make the file again", key);
      }
      value = stored.get<typename T::value_type>();
    } else if constexpr (std::is_enum_v<T>) {
      const std::optional<T> known = FromName<T>(stored.get<std::string>());
      if (!known) Fail(name, "its stored {} is not known to this version; upgrade pghi", key);
      value = *known;
    } else {
      value = stored.get<T>();
    }
  });
}

// The stored parameters leave nothing for a preset to fill in but, perhaps, the sample rate.
void TakeRateAlone(Preset preset, TransformOptions& transform, Warnings& notes) {
  const TransformOptions of_preset = PreviewOf({.transform = {.preset = preset}}).report.transform;
  const bool gives_rate = !transform.sample_rate && of_preset.sample_rate;
  if (gives_rate) transform.sample_rate = of_preset.sample_rate;
  WarnOfIdle("transform.preset",
             fmt::format("the file stores its own parameters{}; override them one by one",
                         gives_rate ? ", all but the sample rate" : ""),
             notes);
}

// A newer server may report a value that this version has no name for.
template <typename Struct>
void RefuseUnknownValues(const Struct& fields) {
  ForEachField(fields, []<typename T>(const char* key, const T& value) {
    if constexpr (std::is_enum_v<T>) {
      if (static_cast<size_t>(value) >= kNames<T>.size())
        Fail("--output",
             "the server's {} is not known to this version, so an .npz file could not be read "
             "again; upgrade pghi, or write .npy",
             key);
    }
  });
}

}  // namespace

StoredParameters WriteParameters(const TransformOptions& transform, const ValueOptions& values) {
  RefuseUnknownValues(transform);
  RefuseUnknownValues(values);
  return {GenerationOf(transform, values),
          Dump({{"transform", ToJson(transform)}, {"values", ToJson(values)}})};
}

void ApplyParameters(const std::string& json, const std::string& name, TransformOptions& transform,
                     ValueOptions& values, Warnings& notes) {
  const auto shallow = [&](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
    if (depth > 4) Fail(name, "its stored parameters are damaged; make the file again");
    return true;
  };
  try {
    Json stored = Json::parse(json, shallow);
    // What was derived from a stored value goes when a flag replaces that value.
    const auto forget = [&](const char* group, std::initializer_list<const char*> keys) {
      for (const char* key : keys) stored.at(group).erase(key);
    };
    const bool other_window =
        transform.window != Window::kUnspecified &&
        stored.at("transform").value("window", "") != NameOf(transform.window);
    if (other_window || !transform.window_samples.empty())
      forget("transform", {"window", "window_samples", "gamma"});
    if (!transform.window_samples.empty()) forget("transform", {"window_length"});
    if (values.scale != Scale::kUnspecified &&
        stored.at("values").value("scale", "") != NameOf(values.scale)) {
      forget("values", {"power", "reference", "floor", "stored_range", "value_range", "mean", "std",
                        "exponent", "log_offset"});
    }
    const Preset preset = std::exchange(transform.preset, Preset::kUnspecified);
    FillIn(stored.at("transform"), name, transform);
    FillIn(stored.at("values"), name, values);
    // Our own analysis never puts the energy where Kaldi's programs do.
    if (transform.preset == Preset::kKaldi) values.energy = values.energy.value_or(false);
    if (preset != Preset::kUnspecified && preset != transform.preset)
      TakeRateAlone(preset, transform, notes);
  } catch (const Json::exception& error) {
    Fail(name, "its stored parameters are damaged ({}); make the file again", error.what());
  }
}

}  // namespace pghi
