#include "formats/pictures/pixels.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <unordered_map>

#include "formats/pictures/color_map_table.h"

namespace pghi {
namespace {

constexpr int kColors = 256;
constexpr int64_t kPixelsToTry = 4096;
// Distances in 8-bit levels. Writers round differently, and JPEG blurs colour more than brightness.
constexpr double kFarthestExact = 4;
constexpr double kMeanOfLossy = 24;

struct Match {
  int index = 0;
  double distance = INFINITY;
};

// JPEG keeps brightness best, and these maps rise evenly in it, so there it counts for more.
Match Nearest(const std::vector<uint8_t>& colors, const uint16_t* pixel, bool lossy) {
  constexpr std::array kLuma = {0.299, 0.587, 0.114};
  Match best;
  double least = INFINITY;
  for (int index = 0; index < kColors; ++index) {
    double squares = 0;
    double brightness = 0;
    for (int part = 0; part < 3; ++part) {
      const double difference = pixel[part] / double{Pixels::kPerLevel} - colors[3 * index + part];
      squares += difference * difference;
      brightness += kLuma[part] * difference;
    }
    const double cost = squares + (lossy ? 100 * brightness * brightness : 0);
    if (cost >= least) continue;
    least = cost;
    best = {index, std::sqrt(squares)};
  }
  return best;
}

double MeanDistance(const std::vector<uint8_t>& colors, const Pixels& pixels) {
  const int64_t count = std::min(pixels.count(), kPixelsToTry);
  double sum = 0;
  // A large prime step spreads the tries over all rows and columns.
  for (int64_t i = 0; i < count; ++i)
    sum += Nearest(colors, &pixels.values[3 * (i * 1'000'003 % pixels.count())], false).distance;
  return sum / static_cast<double>(count);
}

}  // namespace

std::vector<uint8_t> ColorsOf(std::string_view name) {
  const std::string_view digits = std::ranges::find(kColorMaps, name, &ColorMap::name)->colors;
  std::vector<uint8_t> colors(digits.size() / 2);
  for (size_t i = 0; i < colors.size(); ++i)
    std::from_chars(digits.data() + 2 * i, digits.data() + 2 * i + 2, colors[i], 16);
  return colors;
}

std::optional<std::vector<float>> UndoColorMap(const Pixels& pixels) {
  std::vector<uint8_t> colors;
  double least = pixels.lossy ? kMeanOfLossy : kFarthestExact;
  for (const ColorMap& map : kColorMaps) {
    const double distance = MeanDistance(ColorsOf(map.name), pixels);
    if (distance >= least) continue;
    least = distance;
    colors = ColorsOf(map.name);
  }
  if (colors.empty()) return std::nullopt;
  std::unordered_map<uint32_t, Match> known;
  std::vector<float> levels(pixels.count());
  int64_t white = 0;
  for (int64_t i = 0; i < pixels.count(); ++i) {
    const uint16_t* const pixel = &pixels.values[3 * i];
    const auto [place, fresh] =
        known.try_emplace((pixel[0] >> 8) << 16 | (pixel[1] >> 8) << 8 | pixel[2] >> 8);
    if (fresh) place->second = Nearest(colors, pixel, pixels.lossy);
    if (!pixels.lossy && place->second.distance > kFarthestExact) return std::nullopt;
    white += std::min({pixel[0], pixel[1], pixel[2]}) > 245 * Pixels::kPerLevel ? 1 : 0;
    // matplotlib gives each colour an equal share of the values.
    levels[i] = (static_cast<float>(place->second.index) + 0.5F) / kColors;
  }
  // No map has white, but the margins of a figure do.
  if (100 * white > pixels.count()) return std::nullopt;
  return levels;
}

}  // namespace pghi
