// Pixels: from and to PNG and JPEG files, through libpng and libjpeg, and from a colour map.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/fail.h"
#include "formats/input_file.h"

namespace pghi {

inline constexpr std::string_view kPngMagic = "\x89PNG";
inline constexpr std::string_view kJpegMagic = "\xFF\xD8\xFF";

// Red, green and blue in 16 bits each, without any gamma correction: the pixels are data.
struct Pixels {
  static constexpr float kPerLevel = 257;  // Their units in one level of an 8-bit picture.

  int64_t count() const { return width * height; }
  // Makes room for them, unless they pass the limit or the file is too small for them.
  void Allocate(bool file_holds_them, const std::string& name) {
    if (!file_holds_them || 6 * count() > kLargestInMemory) {
      Fail(name,
           "it claims {} by {} pixels, more than the file holds or than the limit of 2 GiB; save "
           "it again, as .npy if it is that large",
           width, height);
    }
    values.resize(3 * count());
  }

  int64_t width = 0;
  int64_t height = 0;
  std::vector<uint16_t> values;
  bool deep = false;  // The file has 16 bits, and not 8 or fewer.
  bool lossy = false;
  std::string exif;  // From its mark of byte order on.
};

Pixels DecodePng(std::string_view bytes, const std::string& name);
Pixels DecodeJpeg(std::string_view bytes, const std::string& name);

// `pixels` index the palette of red, green and blue bytes, row by row.
std::string EncodePng(int64_t width, const std::vector<uint8_t>& pixels,
                      const std::vector<uint8_t>& palette);

// The red, green and blue bytes of one of matplotlib's perceptual colour maps.
std::vector<uint8_t> ColorsOf(std::string_view name);

// Where each pixel lies on the colour map that the picture was drawn with, from 0 to 1. It is
// nothing if no map has the picture's colours.
std::optional<std::vector<float>> UndoColorMap(const Pixels& pixels);

}  // namespace pghi
