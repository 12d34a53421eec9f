// HDF5 files, as h5py writes them, through libhdf5.

#pragma once

#include <string>
#include <string_view>

#include "core/base/fail.h"
#include "formats/stored_array.h"

namespace pghi {

inline constexpr std::string_view kHdf5Magic = "\x89HDF\r\n\x1A\n";

// Whether that mark follows a block of the user's own, whose size is a power of two.
bool HasUserBlock(InputFile& file);

// `key` is a dataset's path, with or without the first slash.
StoredArray OpenHdf5(InputFile& file, const std::string& key, Warnings& notes);

}  // namespace pghi
