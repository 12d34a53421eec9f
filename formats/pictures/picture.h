// Spectrograms that were saved as pictures, one pixel a cell, with time across.

#pragma once

#include "core/base/fail.h"
#include "formats/stored_array.h"
#include "pghi/options.h"

namespace pghi {

// From the top of the picture.
enum class RowOrder { kUnspecified, kHighFirst, kLowFirst };

// The job's options. Reading fills in what the picture itself says of them.
struct PictureOptions {
  RowOrder row_order;
  TransformOptions& transform;
  ValueOptions& values;
};

// The greys of a PNG or JPEG as bins by frames, or for Riffusion's stereo as two such channels. A
// colour map counts as its greys.
StoredArray OpenPicture(InputFile& file, const PictureOptions& options, Warnings& notes);

}  // namespace pghi
