#include "formats/models/recipe_file.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "formats/json.h"
#include "formats/models/model_config.h"
#include "formats/models/readers.h"

namespace pghi {
namespace {

// In the order of Loss.
constexpr std::array<std::string_view, 4> kLossNames = {"nothing", "level", "means", "statistics"};

// Without the digits that a float gains as a double.
Json Shortest(std::span<const float> values) {
  Json list = Json::array();
  for (const float value : values) {
    const std::string text = fmt::format("{}", value);
    double number = 0;
    std::from_chars(text.data(), text.data() + text.size(), number);
    list.push_back(number);
  }
  return list;
}

template <typename Struct>
Json OptionsAsJson(const Struct& options) {
  Json json = ToJson(options);
  ForEachField(options, [&]<typename T>(const char* name, const T& value) {
    if constexpr (std::is_same_v<T, std::vector<float>>) {
      if (!value.empty()) json[name] = Shortest(value);
    }
  });
  return json;
}

// For each band, its first bin and the weights from there on.
Json SparseFilters(std::span<const float> bank, Index bins) {
  Json filters = Json::array();
  for (; !bank.empty(); bank = bank.subspan(bins)) {
    std::span row = bank.first(bins);
    while (!row.empty() && row.back() == 0) row = row.first(row.size() - 1);
    const auto first = std::ranges::find_if(row, [](float weight) { return weight != 0; });
    filters.push_back({{"first", first - row.begin()}, {"weights", Shortest({first, row.end()})}});
  }
  return filters;
}

template <typename Struct>
void ReadOptions(Section section, Struct& options) {
  ForEachField(options, [&]<typename T>(const char* key, T& value) {
    if (!section.Has(key) || section.IsNull(key)) return;
    if constexpr (std::is_enum_v<T>) {
      const std::optional<T> known = FromName<T>(*section.TextOrNull(key));
      if (!known) section.Refuse(key, "this version has no such name; mend it, or upgrade pghi");
      value = *known;
    } else if constexpr (std::is_same_v<T, std::vector<float>>) {
      value = section.Floats(key);
    } else if constexpr (std::is_same_v<T, std::optional<bool>>) {
      value = section.Flag(key, false);
    } else if constexpr (std::is_same_v<T, std::optional<double>>) {
      value = section.AnyNumber(key);
    } else {
      value = section.Integer(key);
    }
  });
  section.RefuseOtherKeys();
}

void ReadFilters(Section& top, Model& model) {
  std::vector<Section> filters = top.Children("filters");
  if (filters.empty()) return;
  const Index bins = model.transform.fft_size.value_or(0) / 2 + 1;
  if (bins < 2 || !model.values.mel_filters.empty())
    top.Refuse("filters", "they need transform/fft_size, and no values/mel_filters");
  if (bins > kLargestRecipeBank / std::ssize(filters))
    top.Refuse("filters", fmt::format("bands times bins may be at most {}", kLargestRecipeBank));
  std::vector<float>& bank = model.values.mel_filters;
  bank.resize(filters.size() * bins);
  for (size_t band = 0; band < filters.size(); ++band) {
    const Index first = filters[band].Integer("first");
    const std::vector<float> weights = filters[band].Floats("weights");
    if (first < 0 || first + std::ssize(weights) > bins)
      filters[band].Refuse("first", fmt::format("its weights must lie within the {} bins", bins));
    std::ranges::copy(weights, bank.begin() + static_cast<Index>(band) * bins + first);
    filters[band].RefuseOtherKeys();
  }
}

}  // namespace

std::string RecipeText(const Recipe& recipe) {
  ValueOptions values = recipe.values;
  const std::vector<float> bank = std::exchange(values.mel_filters, {});
  Json json = {{kRecipeKey, kRecipeVersion}, {"error_db", recipe.error_db}};
  if (recipe.loss != Loss::kNothing) json["lost"] = kLossNames[static_cast<int>(recipe.loss)];
  if (recipe.planes_axis != 0) json["planes_axis"] = recipe.planes_axis;
  json["transform"] = OptionsAsJson(recipe.transform);
  json["values"] = OptionsAsJson(values);
  if (!bank.empty()) json["filters"] = SparseFilters(bank, *recipe.transform.fft_size / 2 + 1);
  std::string text;
  for (const auto& [key, value] : json.items())
    text += fmt::format("{}\n  \"{}\": {}", text.empty() ? "{" : ",", key, Dump(value));
  if (std::ssize(text) > kLargestConfig - 3 || std::ssize(bank) > kLargestRecipeBank) {
    Fail(
        "features",
        "their bank of {} bands is too large for a recipe; save it from their code, and give it as "
        "values.mel_filters beside these options: {}",
        *values.mel_bands, Dump(json["transform"]).substr(0, 400));
  }
  return text + "\n}\n";
}

void ReadRecipe(Section& top, Model& model) {
  if (top.Whole(kRecipeKey) > kRecipeVersion)
    top.Refuse(kRecipeKey,
               fmt::format("this version reads recipes up to {}; upgrade pghi", kRecipeVersion));
  for (const char* group : {"transform", "values"}) {
    if (!top.Has(group)) top.Refuse(group, "every recipe has it; run `pghi identify` again");
  }
  // After a dot, the command would take a key of the file for one of its flags.
  ReadOptions(top.Child("transform", '/'), model.transform);
  ReadOptions(top.Child("values", '/'), model.values);
  ReadFilters(top, model);
  const auto* const loss =
      std::ranges::find(kLossNames, top.TextOrNull("lost").value_or("nothing"));
  if (loss == kLossNames.end()) top.Refuse("lost", "it must be level, means or statistics");
  if (loss != kLossNames.begin() && !model.has_statistics) {
    top.Note(model.takes_audio
                 ? "the model scales each recording by what it finds in it, and pghi does not"
                 : DescribeLoss(static_cast<Loss>(loss - kLossNames.begin())));
  }
  model.planes_axis = top.Has("planes_axis") ? top.Integer("planes_axis") : 0;
  if (model.planes_axis != 0 && model.planes_axis != -1 && model.planes_axis != -3)
    top.Refuse("planes_axis", "it must be -1 or -3");
  // That is only for the reader of the file, as is any comment.
  top.Pass({"error_db", "comment"});
  top.RefuseOtherKeys();
}

}  // namespace pghi
