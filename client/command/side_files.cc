#include "client/command/commands.h"

#include <absl/strings/numbers.h>

#include <algorithm>
#include <cmath>

#include "formats/arrays/array_file.h"
#include "formats/models/config_text.h"
#include "formats/option_files.h"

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
  return ReadConfigText("--config", fmt::format("'{}'", path), file.size(),
                        [&] { return file.ReadAll(); });
}

}  // namespace

void LoadSharedFiles(Arguments& arguments) {
  if (const std::string& path = arguments.window_file; !path.empty())
    arguments.transform.window_samples = ReadRow(OpenOnlyArray(path, arguments.warnings), path);
  if (const std::string& path = arguments.mel_filters_file; !path.empty()) {
    StoredBank bank = ReadBank(OpenOnlyArray(path, arguments.warnings), path);
    arguments.values.mel_filters = std::move(bank.weights);
    arguments.values.mel_bands = arguments.values.mel_bands.value_or(bank.bands);
  }
  if (!arguments.mean.empty())
    arguments.values.mean = LoadStatistic(arguments.mean, true, arguments.warnings);
  if (!arguments.std.empty())
    arguments.values.std = LoadStatistic(arguments.std, false, arguments.warnings);
  if (!arguments.config_file.empty()) arguments.config = LoadConfig(arguments.config_file);
}

}  // namespace pghi
