// PNG pictures, through libpng.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "client/formats/stored_array.h"

namespace pghi {

inline constexpr std::string_view kPngMagic = "\x89PNG";

struct PictureOptions {
  std::optional<std::pair<double, double>> range;  // The values of black and of white.
  bool riffusion = false;                          // Keep the pixels as they are.
};

// A grey picture with time across and the highest frequency on top, as bins by frames.
StoredArray OpenPicture(InputFile& file, const PictureOptions& options);

// `pixels` index the palette of red, green and blue bytes, row by row.
std::string EncodePicture(int64_t width, const std::vector<uint8_t>& pixels,
                          const std::vector<uint8_t>& palette);

}  // namespace pghi
