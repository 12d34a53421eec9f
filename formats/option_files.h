// Options that come as files, as the command and the HTTP door both read them. `name` starts the
// errors.

#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "core/base/fail.h"
#include "formats/stored_array.h"

namespace pghi {

// One row or one column, such as a window.
inline std::vector<float> ReadRow(StoredArray array, const std::string& name) {
  std::vector<float> values = array.Floats(name);
  if (std::ranges::count(array.header().shape, std::ssize(values)) == 0)
    Fail(name, "it is a matrix; give one row or one column of numbers");
  return values;
}

struct StoredBank {
  std::vector<float> weights;  // Bands by bins.
  int64_t bands = 0;
};

inline StoredBank ReadBank(StoredArray array, const std::string& name) {
  const std::vector<int64_t> shape = array.header().shape;
  if (shape.size() != 2) Fail(name, "it is no matrix; give the filters as bands by bins");
  // torchaudio and TensorFlow keep it the other way round; bins always outnumber bands.
  return {array.Floats(name, shape[0] > shape[1]), std::ranges::min(shape)};
}

}  // namespace pghi
