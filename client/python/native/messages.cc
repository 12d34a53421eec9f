#include "client/python/native/messages.h"

#include <algorithm>
#include <charconv>

#include "formats/models/model_config.h"

namespace pghi {
namespace {

std::span<const std::byte> BytesOf(const Json& array) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  return {reinterpret_cast<const std::byte*>(array.at("address").get<uintptr_t>()),
          array.at("bytes").get<size_t>()};
}

template <typename T>
void ReadField(const Json& json, T& value) {
  if constexpr (kIsOptional<T>) {
    ReadField(json, value.emplace());
  } else if constexpr (std::is_enum_v<T>) {
    value = FromName<T>(json.get<std::string>()).value();
  } else if constexpr (std::is_same_v<T, double>) {
    // It comes as text, since JSON has no number for the NaN or infinity that must be refused.
    const auto& text = json.get_ref<const std::string&>();
    std::from_chars(text.data(), text.data() + text.size(), value);
  } else if constexpr (std::is_same_v<T, std::vector<float>>) {
    const std::span<const std::byte> bytes = BytesOf(json);
    value.resize(bytes.size() / sizeof(float));
    std::ranges::copy(bytes, reinterpret_cast<std::byte*>(value.data()));
  } else if constexpr (std::is_aggregate_v<T>) {
    ForEachField(value, [&](const char* name, auto& field) {
      if (json.contains(name)) ReadField(json.at(name), field);
    });
  } else {
    value = json.get<T>();
  }
}

// The options of any request, which are a part of those of a stream.
StreamConfig OptionsOf(const Json& request) {
  StreamConfig options;
  ReadField(request, options);
  return options;
}

std::optional<ArrayView> ArrayIn(const Json& request, const char* name) {
  return request.contains(name) ? std::optional(ReadArray(request.at(name))) : std::nullopt;
}

std::string_view ConfigText(const Json& request) {
  const std::span<const std::byte> text = BytesOf(request.at("config"));
  return {reinterpret_cast<const char*>(text.data()), text.size()};
}

void ApplyConfigOf(const Json& request, bool takes_audio, StreamConfig& options,
                   Warnings& warnings) {
  if (!request.contains("config")) return;
  ApplyModelConfig(ConfigText(request), takes_audio, options.transform, options.values, warnings,
                   ArrayIn(request, "spectrogram").value_or(ArrayView()).shape);
}

ArrayView SamplesIn(const Json& request) { return ReadArray(request.at("audio").at("samples")); }

}  // namespace

ArrayView ReadArray(const Json& array) {
  return {array.at("shape").get<std::vector<int64_t>>(), BytesOf(array),
          array.at("dtype").get<DType>(), array.at("column_major").get<bool>()};
}

ReconstructRequest ReadReconstruct(const Json& request, Warnings& warnings) {
  const bool has_audio = request.contains("audio");
  StreamConfig options = OptionsOf(request);
  ApplyConfigOf(request, has_audio, options, warnings);
  return {.spectrogram = ArrayIn(request, "spectrogram"),
          .audio = has_audio ? std::optional(SamplesIn(request)) : std::nullopt,
          .transform = std::move(options.transform),
          .values = std::move(options.values),
          .method = options.method,
          .known_phase = ArrayIn(request, "known_phase"),
          .known_mask = ArrayIn(request, "known_mask"),
          .initial_phase = ArrayIn(request, "initial_phase"),
          .outputs = options.outputs,
          .sample_bits = options.sample_bits};
}

AnalyzeRequest ReadAnalyze(const Json& request, Warnings& warnings) {
  StreamConfig options = OptionsOf(request);
  ApplyConfigOf(request, true, options, warnings);
  return {SamplesIn(request), std::move(options.transform), std::move(options.values),
          options.outputs};
}

StretchRequest ReadStretch(const Json& request) {
  StreamConfig options = OptionsOf(request);
  return {SamplesIn(request), options.stretch.value_or(StretchOptions{}),
          std::move(options.transform), options.method, options.sample_bits};
}

StreamConfig ReadStreamConfig(const Json& request, Warnings& warnings) {
  StreamConfig config = OptionsOf(request);
  if (request.contains("config")) ApplyModelConfig(ConfigText(request), config, warnings);
  return config;
}

Json DescribeArrays(const Result& result) {
  Json reply = Json::object();
  const auto add = [&](const char* name, const Array& array) {
    if (array.shape.empty()) return;
    reply[name] = {{"address", reinterpret_cast<uintptr_t>(array.values.data())},
                   {"shape", array.shape},
                   {"dtype", array.view().dtype}};
  };
  add("audio", result.audio);
  add("phase", result.phase);
  add("coefficients", result.coefficients);
  add("spectrogram", result.spectrogram);
  return reply;
}

Json DescribeReport(Report report, const Warnings& warnings) {
  report.transform.window_samples.clear();
  report.values.mel_filters.clear();
  report.warnings.insert(report.warnings.begin(), warnings.begin(), warnings.end());
  return ToJson(report);
}

}  // namespace pghi
