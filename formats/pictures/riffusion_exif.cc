#include "formats/pictures/riffusion_exif.h"

#include <libexif/exif-data.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <memory>

#include "core/base/fail.h"

namespace pghi {
namespace {

struct Tag {
  int number;
  double RiffusionExif::*field;
  double most;
};

constexpr std::array kTags = {
    Tag{11000, &RiffusionExif::sample_rate, 1e7}, Tag{11005, &RiffusionExif::stereo, 1},
    Tag{11010, &RiffusionExif::hop_ms, 1e5},      Tag{11020, &RiffusionExif::window_ms, 1e5},
    Tag{11030, &RiffusionExif::fft_ms, 1e5},      Tag{11040, &RiffusionExif::bands, 1e6},
    Tag{11050, &RiffusionExif::low_hz, 1e7},      Tag{11060, &RiffusionExif::high_hz, 1e7},
    Tag{11070, &RiffusionExif::exponent, 100},    Tag{11080, &RiffusionExif::peak, 1e30},
};

// Pillow chooses the type by the value. Anything but one number gives NaN.
double NumberOf(const ExifEntry& entry, ExifByteOrder order) {
  if (entry.components != 1 || entry.size != exif_format_get_size(entry.format) ||
      entry.data == nullptr)
    return NAN;
  const auto word = [&](int offset) { return exif_get_long(entry.data + offset, order); };
  const int high = order == EXIF_BYTE_ORDER_MOTOROLA ? 0 : 4;
  switch (entry.format) {
    case EXIF_FORMAT_BYTE:
      return entry.data[0];
    case EXIF_FORMAT_SHORT:
      return exif_get_short(entry.data, order);
    case EXIF_FORMAT_LONG:
      return word(0);
    case EXIF_FORMAT_RATIONAL:
      return word(4) == 0 ? NAN : static_cast<double>(word(0)) / word(4);
    case EXIF_FORMAT_FLOAT:
      return std::bit_cast<float>(word(0));
    case EXIF_FORMAT_DOUBLE:
      return std::bit_cast<double>(uint64_t{word(high)} << 32 | word(4 - high));
    default:
      return NAN;
  }
}

}  // namespace

void RiffusionExif::Apply(TransformOptions& transform, ValueOptions& values) const {
  transform.preset = Preset::kRiffusion;
  transform.sample_rate = transform.sample_rate.value_or(std::llround(sample_rate));
  const auto samples = [&](double milliseconds) {
    return static_cast<int64_t>(milliseconds / 1000 * sample_rate);
  };
  transform.fft_size = transform.fft_size.value_or(samples(fft_ms));
  transform.hop = transform.hop.value_or(samples(hop_ms));
  if (transform.window_samples.empty())
    transform.window_length = transform.window_length.value_or(samples(window_ms));
  if (values.scale == Scale::kUnspecified || values.scale == Scale::kRiffusion)
    values.reference = values.reference.value_or(peak);
  if (!values.mel_filters.empty()) return;
  values.mel_bands = values.mel_bands.value_or(std::llround(bands));
  values.mel_min_hz = values.mel_min_hz.value_or(low_hz);
  values.mel_max_hz = values.mel_max_hz.value_or(high_hz);
}

std::optional<RiffusionExif> ReadRiffusionExif(std::string_view exif, const std::string& name) {
  if (exif.empty()) return std::nullopt;
  const std::unique_ptr<ExifData, void (*)(ExifData*)> data(exif_data_new(), exif_data_unref);
  if (!data) throw std::bad_alloc();
  exif_data_unset_option(data.get(), EXIF_DATA_OPTION_IGNORE_UNKNOWN_TAGS);
  exif_data_unset_option(data.get(), EXIF_DATA_OPTION_FOLLOW_SPECIFICATION);
  const std::string block = std::string("Exif\0\0", 6).append(exif);
  exif_data_load_data(data.get(), reinterpret_cast<const unsigned char*>(block.data()),
                      block.size());
  std::optional<RiffusionExif> result;
  for (const auto& [number, field, most] : kTags) {
    const ExifEntry* const entry =
        exif_content_get_entry(data->ifd[EXIF_IFD_0], static_cast<ExifTag>(number));
    if (entry == nullptr) continue;
    const double value = NumberOf(*entry, exif_data_get_byte_order(data.get()));
    if (!(value >= 0 && value <= most) || (field == &RiffusionExif::exponent && value < 0.01))
      Fail(name,
           "Riffusion's EXIF tag {} is {:g}, which cannot be; save the picture without EXIF, and "
           "give flags instead",
           number, value);
    if (!result) result.emplace();
    (*result).*field = value;
  }
  return result;
}

}  // namespace pghi
