// The pictures of the paper's figures, as inline SVG with axes and a colour key.

#pragma once

#include <string>

#include "pghi/array.h"

namespace pghi {

// What all the pictures of one recording show: the cells of its spectrogram that are loud enough.
struct Backdrop {
  const Array& magnitude;  // Bins by frames.
  double seconds_per_frame;
  double hz_per_bin;
  double range_db;  // Cells further below the peak are black.
};

// The level of each cell, from dark to bright.
std::string DrawSpectrogram(const Backdrop& backdrop);

// The difference between two phases in units of pi, modulo 1, as a hue.
std::string DrawPhaseDifference(const Backdrop& backdrop, const Array& phase, const Array& other);

}  // namespace pghi
