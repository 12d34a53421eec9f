#include "formats/pictures/picture.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/options/presets.h"
#include "formats/pictures/pixels.h"
#include "formats/pictures/riffusion_exif.h"

namespace pghi {
namespace {

// In 8-bit levels. A palette may be off grey by rounding, and a network's output has a faint tint.
constexpr float kRounding = 2;
constexpr float kFaintTint = 8;
constexpr float kStrongTint = 48;

// From 0 for black to 1 for white: one plane for each channel, with the top row first.
using Greys = std::vector<float>;

struct Tint {
  explicit Tint(const Pixels& pixels) {
    for (auto pixel = pixels.values.begin(); pixel != pixels.values.end(); pixel += 3) {
      const auto [low, high] = std::minmax({pixel[0], pixel[1], pixel[2]});
      const float spread = static_cast<float>(high - low) / Pixels::kPerLevel;
      most = std::max(most, spread);
      mean += spread / Real(pixels.count());
      strong += spread > kStrongTint ? 1 / Real(pixels.count()) : 0;
      red += pixel[0] / double{Pixels::kPerLevel} / Real(pixels.count());
    }
  }

  bool nearly_grey() const { return mean <= kFaintTint && strong < 1e-3; }

  float most = 0;  // How far a pixel's red, green and blue lie apart.
  double mean = 0;
  double strong = 0;  // The share of pixels with a strong tint.
  double red = 0;     // Its mean level.
};

// Each weight is that of red, green or blue.
void AddPlane(const Pixels& pixels, const std::array<double, 3>& weights, Greys& greys) {
  for (auto pixel = pixels.values.begin(); pixel != pixels.values.end(); pixel += 3)
    greys.push_back(static_cast<float>(std::inner_product(pixel, pixel + 3, weights.begin(), 0.0) /
                                       UINT16_MAX));
}

Greys GreysOf(const Pixels& pixels, bool riffusion, const std::optional<RiffusionExif>& exif,
              const std::string& name, Warnings& notes) {
  const Tint tint(pixels);
  Greys greys;
  // Riffusion keeps mono in red, and stereo in green and blue.
  if (riffusion && (exif ? exif->stereo != 0 : !tint.nearly_grey() && tint.red < 2 * kFaintTint)) {
    AddPlane(pixels, {0, 1, 0}, greys);
    AddPlane(pixels, {0, 0, 1}, greys);
  } else if (tint.nearly_grey()) {
    AddPlane(pixels, riffusion ? std::array{1.0, 0.0, 0.0} : std::array{1 / 3.0, 1 / 3.0, 1 / 3.0},
             greys);
    if (tint.most > kRounding && !pixels.lossy)
      notes.push_back(fmt::format(
          "the picture is up to {:.0f} levels off grey, and was read as grey", tint.most));
  } else if (std::optional<Greys> levels = UndoColorMap(pixels)) {
    greys = std::move(*levels);
  } else {
    Fail(name,
         "the picture has colours that are not those of viridis, magma, inferno, plasma or "
         "cividis; save it grey or with one of these, without axes and one pixel a cell, as "
         "matplotlib.pyplot.imsave does");
  }
  return greys;
}

// Sound is nearly always louder at low frequencies.
void WarnIfUpsideDown(const Greys& greys, const Pixels& pixels, const ValueOptions& values,
                      Warnings& notes) {
  constexpr double kClearlyBrighter = 0.05;
  const int64_t third = pixels.height / 3 * pixels.width;
  const auto falls = [](const std::vector<float>& ends) {
    return ends.size() == 2 && ends[1] < ends[0];
  };
  const double top = std::accumulate(greys.begin(), greys.begin() + third, 0.0) -
                     std::accumulate(greys.end() - third, greys.end(), 0.0);
  if ((falls(values.value_range) != falls(values.stored_range) ? -top : top) >
      kClearlyBrighter * Real(third)) {
    notes.emplace_back(
        "the picture is louder at its top; if that is its lowest frequency, give --row-order "
        "low-first, and if dark is loud, swap the two ends of values.value_range; else state "
        "--row-order high-first");
  }
}

// Says what black and white are stored as, and returns white.
float StateRange(const Pixels& pixels, bool riffusion, const PictureOptions& options,
                 const std::string& name) {
  ValueOptions& values = options.values;
  if (riffusion && values.value_range.empty()) return 255;
  const PresetEntry& preset = FindPreset(options.transform.preset);
  const bool preset_has_range = preset.value_range[0] != preset.value_range[1] &&
                                FirstSet(values.scale, preset.scale) == preset.scale;
  if (values.value_range.empty() && !preset_has_range) {
    Fail(name,
         "a picture does not say what its greys mean; state the values of black and white, as in "
         "--scale db --value-range=-80:0, or give --preset riffusion or audio-diffusion if one of "
         "them made it");
  }
  // Nothing but decibels reaches that far below zero.
  constexpr float kDeepestLogarithm = -50;
  if (values.scale == Scale::kUnspecified && options.transform.preset == Preset::kUnspecified &&
      std::ranges::min(values.value_range) <= kDeepestLogarithm)
    values.scale = Scale::kDb;
  const float white = pixels.deep ? UINT16_MAX : UINT8_MAX;
  if (values.stored_range.empty()) values.stored_range = {0, white};
  return white;
}

}  // namespace

StoredArray OpenPicture(InputFile& file, const PictureOptions& options, Warnings& notes) {
  const std::string bytes = file.ReadAll();
  const Pixels pixels = (bytes.starts_with(kPngMagic) ? DecodePng : DecodeJpeg)(bytes, file.name());
  if (pixels.lossy) notes.emplace_back("it is a JPEG, whose losses add some noise; a PNG has none");
  const Preset& preset = options.transform.preset;
  std::optional<RiffusionExif> exif = ReadRiffusionExif(pixels.exif, file.name());
  if (exif && FirstSet(preset, Preset::kRiffusion) != Preset::kRiffusion) {
    notes.emplace_back(
        "the picture's EXIF says that Riffusion made it, but another model is named, so it was not "
        "used");
    exif.reset();
  }
  if (exif) exif->Apply(options.transform, options.values);
  const bool riffusion =
      FirstSet(options.values.scale, FindPreset(preset).scale) == Scale::kRiffusion;
  const float white = StateRange(pixels, riffusion, options, file.name());
  Greys greys = GreysOf(pixels, riffusion, exif, file.name(), notes);

  const bool model_has_order = riffusion || preset == Preset::kAudioDiffusion;
  if (options.row_order == RowOrder::kUnspecified && !model_has_order)
    WarnIfUpsideDown(greys, pixels, options.values, notes);
  const RowOrder order =
      FirstSet(options.row_order,
               preset == Preset::kAudioDiffusion ? RowOrder::kLowFirst : RowOrder::kHighFirst);
  // Riffusion's scale has its highest row first, and all others their lowest.
  const bool flip = (order == RowOrder::kHighFirst) != riffusion;
  for (auto plane = greys.begin(); flip && plane != greys.end(); plane += pixels.count()) {
    for (int64_t y = 0; y < pixels.height / 2; ++y)
      std::swap_ranges(plane + y * pixels.width, plane + (y + 1) * pixels.width,
                       plane + (pixels.height - 1 - y) * pixels.width);
  }
  // That scale also has the usual exponent.
  const double bend = exif && riffusion ? RiffusionExif().exponent / exif->exponent : 1;
  for (float& grey : greys)
    grey = white * (bend == 1 ? grey : static_cast<float>(1 - std::pow(1.0 - grey, bend)));
  std::vector<int64_t> shape = {pixels.height, pixels.width};
  if (std::ssize(greys) > pixels.count()) shape.insert(shape.begin(), 2);
  return ArrayOfFloats(std::move(shape), greys);
}

}  // namespace pghi
