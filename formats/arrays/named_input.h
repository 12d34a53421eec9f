#pragma once

#include <optional>
#include <string>

#include "formats/input_file.h"
#include "formats/temporary_file.h"

namespace pghi {

// A path by which a library can open an input that we have open already.
class NamedInput {
 public:
  // HDF5 opens only a file that has a name in some folder. With `needs_name`, one that has none,
  // such as the copy of a pipe, is copied again.
  NamedInput(InputFile& file, bool needs_name);

  const std::string& path() const { return path_; }

 private:
  std::optional<TemporaryFile> copy_;
  std::string path_;
};

}  // namespace pghi
