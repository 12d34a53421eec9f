#include "client/command/commands.h"

#include <absl/strings/numbers.h>

#include <algorithm>
#include <cmath>

#include "formats/arrays/array_file.h"
#include "formats/models/model_config.h"
#include "formats/text.h"

namespace pghi {
namespace {

using Floats = std::vector<float>;

std::optional<Floats> Member(const std::string& path, const std::string& key) try {
  ArrayFile content = OpenArrayFile(std::make_shared<InputFile>(path), key);
  // A format without keys has a note that says so.
  return content.notes.empty() ? std::optional(content.array.Floats(path)) : std::nullopt;
} catch (const Error&) {
  return std::nullopt;
}

Floats FromSums(std::span<const float> sums, std::span<const float> squares, double count,
                bool mean) {
  Floats result;
  for (size_t row = 0; row < std::min(sums.size(), squares.size()); ++row) {
    const double average = sums[row] / count;
    result.push_back(static_cast<float>(
        mean ? average : std::sqrt(std::max(1e-20, squares[row] / count - average * average))));
  }
  return result;
}

// ParallelWaveGAN's stats.h5 has both by name, and ESPnet's feats_stats.npz has sums.
std::optional<Floats> FromMembers(const std::string& path, bool mean) {
  for (const char* key :
       mean ? std::vector{"mean", "mel_mean"} : std::vector{"std", "scale", "mel_std"}) {
    if (std::optional<Floats> values = Member(path, key)) return values;
  }
  const auto sums = Member(path, "sum");
  const auto squares = Member(path, "sum_square");
  const auto count = Member(path, "count");
  return sums && squares && count ? std::optional(FromSums(*sums, *squares, count->front(), mean))
                                  : std::nullopt;
}

// ParallelWaveGAN's stats.npy is both, one above the other. Kaldi's has sums in their place, and
// ends with the count above a zero.
Floats FromArray(StoredArray array, const std::string& path, bool mean) {
  Floats values = array.Floats(path);
  const std::vector<int64_t>& shape = array.header().shape;
  if (std::ranges::count(shape, std::ssize(values)) > 0) return values;
  if (shape.end()[-2] != 2)
    Fail(path, "statistics are one number for each row, or the means above the deviations");
  const std::span<const float> upper = std::span(values).first(values.size() / 2);
  const std::span<const float> lower = std::span(values).last(values.size() / 2);
  if (lower.back() == 0) return FromSums(upper.first(upper.size() - 1), lower, upper.back(), mean);
  return mean ? Floats(upper.begin(), upper.end()) : Floats(lower.begin(), lower.end());
}

Floats LoadStatistic(const std::string& given, bool mean, Warnings& notes) {
  if (float number = 0; absl::SimpleAtof(given, &number)) return {number};
  try {
    return FromArray(OpenOnlyArray(given, notes), given, mean);
  } catch (const Error&) {
    if (std::optional<Floats> values = FromMembers(given, mean)) return *values;
    throw;
  }
}

std::string LoadConfig(const std::string& path) {
  InputFile file(path);
  if (file.size() > 4 * kLargestConfig)
    Fail("--config", "'{}' is larger than 1 MiB; give the model's JSON or YAML, not its weights",
         path);
  const std::optional<std::string> text = DecodeText(file.ReadAll(), /*only_ascii=*/false);
  if (!text || text->empty())
    Fail("--config", "'{}' is empty or is no text; give the model's JSON or YAML", path);
  return *text;
}

}  // namespace

void LoadSharedFiles(Arguments& arguments) {
  if (const std::string& path = arguments.window_file; !path.empty()) {
    StoredArray window = OpenOnlyArray(path, arguments.warnings);
    arguments.transform.window_samples = window.Floats(path);
    if (std::ranges::count(window.header().shape, std::ssize(arguments.transform.window_samples)) ==
        0) {
      Fail(path, "a window is one row or one column of samples, not a matrix");
    }
  }
  if (const std::string& path = arguments.mel_filters_file; !path.empty()) {
    StoredArray bank = OpenOnlyArray(path, arguments.warnings);
    const std::vector<int64_t>& shape = bank.header().shape;
    if (shape.size() != 2) Fail(path, "a filter bank is a matrix of bands by bins");
    // torchaudio and TensorFlow keep it the other way round; bins always outnumber bands.
    arguments.values.mel_filters = bank.Floats(path, shape[0] > shape[1]);
    arguments.values.mel_bands = arguments.values.mel_bands.value_or(std::min(shape[0], shape[1]));
  }
  if (!arguments.mean.empty())
    arguments.values.mean = LoadStatistic(arguments.mean, true, arguments.warnings);
  if (!arguments.std.empty())
    arguments.values.std = LoadStatistic(arguments.std, false, arguments.warnings);
  if (!arguments.config_file.empty()) arguments.config = LoadConfig(arguments.config_file);
}

}  // namespace pghi
