// NumPy's .npz archives. Ours hold, beside the array, `pghi_format_version` and `pghi_parameters`.

#pragma once

#include <string>

#include "formats/arrays/parameters.h"
#include "formats/stored_array.h"

namespace pghi {

struct NpzContent {
  StoredArray array;
  std::string key;
  std::string parameters;  // JSON; empty unless we wrote the file.
};

NpzContent OpenNpz(InputFile& file, const std::string& key);

// Writes an archive to the sink, with the .npy file that the descriptor `array` holds under `key`.
void WriteNpz(ByteSink& sink, const std::string& key, int array,
              const StoredParameters& parameters);

}  // namespace pghi
