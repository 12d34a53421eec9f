#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "formats/pictures/pixels.h"

namespace pghi {

// The red, green and blue bytes of one of matplotlib's perceptual colour maps.
std::vector<uint8_t> ColorsOf(std::string_view name);

// Where each pixel lies on the colour map that the picture was drawn with, from 0 to 1. It is
// nothing if no map has the picture's colours.
std::optional<std::vector<float>> UndoColorMap(const Pixels& pixels);

}  // namespace pghi
