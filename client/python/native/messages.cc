#include "client/python/native/messages.h"

#include <algorithm>
#include <charconv>

#include "core/identify/identify.h"
#include "core/plan/preview.h"
#include "formats/models/model_config.h"
#include "formats/models/recipe_file.h"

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

std::string_view ConfigText(const Json& request) {
  if (!request.contains("config")) return {};
  const std::span<const std::byte> text = BytesOf(request.at("config"));
  return {reinterpret_cast<const char*>(text.data()), text.size()};
}

}  // namespace

ArrayView ReadArray(const Json& array) {
  return {array.at("shape").get<std::vector<int64_t>>(), BytesOf(array),
          array.at("dtype").get<DType>(), array.at("column_major").get<bool>()};
}

Job ReadJob(const Json& request) {
  Job job = {OptionsOf(request)};
  job.audio = request.contains("audio");
  job.input = ReadArray(job.audio ? request.at("audio").at("samples") : request.at("spectrogram"));
  job.options.analyze = request.at("call") == "Analyze";
  for (const auto& [name, phase] : kGivenPhases) {
    if (request.contains(name)) job.*phase = ReadArray(request.at(name));
  }
  ApplyModelConfig(ConfigText(request), job);
  return job;
}

StreamConfig ReadStreamConfig(const Json& request, Warnings& notes) {
  StreamConfig config = OptionsOf(request);
  notes = ApplyModelConfig(ConfigText(request), config);
  return config;
}

Json DescribePlan(const Json& request) {
  Job job = {OptionsOf(request.at("options"))};
  request.at("audio").get_to(job.audio);
  request.at("shape").get_to(job.input.shape);
  ApplyModelConfig(ConfigText(request.at("options")), job);
  return ToJson(AnswerPlan(job, request.at("live").get<bool>(), 1, {}));
}

Json DescribeRecipe(const Json& request, const Control& control) {
  IdentifyRequest given = {ReadArray(request.at("audio")), ReadArray(request.at("features")),
                           request.at("sample_rate").get<Index>()};
  if (request.contains("ignores_level"))
    given.ignores_level = request.at("ignores_level").get<bool>();
  const Finding found = Identify(given, control);
  return {{"recipe", RecipeText(found.recipe)}, {"warnings", found.warnings}};
}

Json DescribeArrays(const Result& result) {
  Json reply = Json::object();
  for (const auto& [name, member] : kResultArrays) {
    const Array& array = result.*member;
    if (array.shape.empty()) continue;
    reply[name] = {{"address", reinterpret_cast<uintptr_t>(array.values.data())},
                   {"shape", array.shape},
                   {"dtype", array.view().dtype}};
  }
  return reply;
}

}  // namespace pghi
