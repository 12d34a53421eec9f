// The pictures of the paper's figures, as inline SVG with axes and a colour key.

#include "client/report/page.h"

#include <absl/strings/escaping.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "client/report/drawing.h"
#include "core/base/function_ref.h"
#include "core/base/index.h"
#include "formats/pictures/pixels.h"

namespace pghi {
namespace {

// The most pixels of a picture.
constexpr int64_t kWidest = 640;
constexpr int64_t kTallest = 256;
constexpr int kShades = 64;
constexpr int64_t kSpareBins = 8;  // Above the highest loud one.

// Where the parts lie in a drawing of 400 by 250 units.
constexpr double kLeft = 44;
constexpr double kRight = 336;
constexpr double kTop = 18;
constexpr double kBottom = 214;
constexpr double kKeyLeft = 346;
constexpr double kKeyRight = 358;
constexpr double kTick = 4;
constexpr double kMostTicks = 6;

using Color = std::array<float, 3>;

// What the shades stand for.
struct Key {
  const char* title;  // Of the whole picture, for a screen reader.
  const char* unit;
  std::vector<Color> stops;
  std::array<std::string, 3> labels;  // Of the first, the middle and the last shade.
};

// Black, then the shades along straight lines between the stops.
std::vector<uint8_t> Palette(const std::vector<Color>& stops) {
  std::vector<uint8_t> palette = {0, 0, 0};
  for (int shade = 0; shade < kShades; ++shade) {
    const float position =
        static_cast<float>(shade) / kShades * static_cast<float>(stops.size() - 1);
    const auto stop = static_cast<size_t>(position);
    for (size_t part = 0; part < 3; ++part) {
      palette.push_back(static_cast<uint8_t>(
          std::lerp(stops[stop][part], stops[stop + 1][part], position - std::floor(position))));
    }
  }
  return palette;
}

std::string Image(double left, double right, const std::string& png) {
  return fmt::format(
      R"(<image x="{}" y="{}" width="{}" height="{}" preserveAspectRatio="none" href="data:image/png;base64,{}"/>)",
      left, kTop, right - left, kBottom - kTop, absl::Base64Escape(png));
}

std::string DrawAxes(double seconds, double kilohertz) {
  std::string svg = SvgText((kLeft + kRight) / 2, kBottom + 32, "middle", "seconds") +
                    SvgText(kLeft - kTick, kTop - 8, "end", "kHz");
  std::string ticks;
  const double time_step = RoundStep(seconds / kMostTicks);
  for (int tick = 0; tick * time_step <= seconds; ++tick) {
    const double x = std::lerp(kLeft, kRight, tick * time_step / seconds);
    ticks += fmt::format("M{:.1f} {}v{}", x, kBottom, kTick);
    svg += SvgText(x, kBottom + 17, "middle", fmt::format("{:g}", tick * time_step));
  }
  const double frequency_step = RoundStep(kilohertz / kMostTicks);
  for (int tick = 0; tick * frequency_step <= kilohertz; ++tick) {
    const double y = std::lerp(kBottom, kTop, tick * frequency_step / kilohertz);
    ticks += fmt::format("M{} {:.1f}h-{}", kLeft, y, kTick);
    svg += SvgText(kLeft - 2 * kTick, y + 4, "end", fmt::format("{:g}", tick * frequency_step));
  }
  return svg + fmt::format(R"(<path d="{}" stroke="#222"/>)", ticks);
}

std::string DrawKey(const Key& key) {
  std::vector<uint8_t> shades(kShades);
  std::iota(shades.rbegin(), shades.rend(), 1);
  std::string svg = Image(kKeyLeft, kKeyRight, EncodePng(1, shades, Palette(key.stops))) +
                    SvgText(kKeyLeft, kTop - 8, "start", key.unit);
  for (size_t i = 0; i < key.labels.size(); ++i) {
    const double y = std::lerp(kBottom, kTop, Real(i) / Real(key.labels.size() - 1));
    svg += SvgText(kKeyRight + kTick, y + 4, "start", key.labels[i]);
  }
  return svg;
}

// Each pixel shows the loudest cell under it, as shade(cell, level), both of them from 0 to 1.
// Frequencies above the last loud one are left out.
std::string Draw(const Backdrop& backdrop, const Key& key,
                 FunctionRef<double(int64_t, double)> shade) {
  const std::vector<float>& values = backdrop.magnitude.values;
  const int64_t frames = backdrop.magnitude.shape[1];
  const float peak = std::ranges::max(values);
  const auto level = [&](float value) {
    return 1 + 20 * std::log10(value / peak) / backdrop.range_db;
  };
  const auto last_loud =
      std::find_if(values.rbegin(), values.rend(), [&](float value) { return level(value) > 0; });
  const int64_t bins =
      std::min(backdrop.magnitude.shape[0], (values.rend() - last_loud) / frames + kSpareBins);
  const int64_t width = std::min(frames, kWidest);
  const int64_t height = std::min(bins, kTallest);
  std::vector<uint8_t> pixels(width * height);
  std::vector<float> loudest(pixels.size());
  for (int64_t cell = 0; cell < bins * frames; ++cell) {
    const int64_t pixel =
        (height - 1 - cell / frames * height / bins) * width + cell % frames * width / frames;
    if (values[cell] <= loudest[pixel] || level(values[cell]) <= 0) continue;
    loudest[pixel] = values[cell];
    pixels[pixel] = 1 + std::clamp(static_cast<int>(kShades * shade(cell, level(values[cell]))), 0,
                                   kShades - 1);
  }
  return fmt::format(R"(<svg viewBox="0 0 400 250" role="img" aria-label="{}">{}{}{}</svg>)",
                     key.title, Image(kLeft, kRight, EncodePng(width, pixels, Palette(key.stops))),
                     DrawAxes(Real(frames) * backdrop.seconds_per_frame,
                              Real(bins - 1) * backdrop.hz_per_bin / 1000),
                     DrawKey(key));
}

}  // namespace

std::string DrawSpectrogram(const Backdrop& backdrop) {
  const Key key = {
      "Spectrogram",
      "dB",
      {{8, 4, 30}, {90, 20, 120}, {200, 60, 90}, {250, 150, 50}, {255, 250, 190}},
      {fmt::format("−{:g}", backdrop.range_db), fmt::format("−{:g}", backdrop.range_db / 2), "0"}};
  return Draw(backdrop, key, [](int64_t /*cell*/, double level) { return level; });
}

std::string DrawPhaseDifference(const Backdrop& backdrop, const Array& phase, const Array& other) {
  const Key key = {"Phase difference",
                   "radians",
                   {{70, 130, 240}, {60, 200, 150}, {245, 215, 70}, {235, 80, 110}, {70, 130, 240}},
                   {"0", "π/2", "π"}};
  return Draw(backdrop, key, [&](int64_t cell, double /*level*/) {
    const double half_turns = (phase.values[cell] - other.values[cell]) / std::numbers::pi;
    return half_turns - std::floor(half_turns);
  });
}

}  // namespace pghi
