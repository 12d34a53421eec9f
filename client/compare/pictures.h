// The pictures of the paper's figures, as PNG. Arrays are bins by frames.

#pragma once

#include <string>

#include "pghi/array.h"

namespace pghi {

// The top 60 dB, from dark to bright.
std::string DrawSpectrogram(const Array& magnitude);

// The difference between two phases in units of pi, modulo 1, as a hue; black outside the top 60
// dB.
std::string DrawPhaseDifference(const Array& magnitude, const Array& phase, const Array& other);

}  // namespace pghi
