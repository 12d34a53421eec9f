#pragma once

#include <memory>
#include <string>

#include "client/formats/picture.h"
#include "client/formats/stored_array.h"
#include "core/base/fail.h"

namespace pghi {

struct ArrayFile {
  StoredArray array;
  std::string key;         // Its name in an .npz archive.
  std::string parameters;  // JSON, if `pghi` stored any.
  Warnings notes;
  bool picture = false;
};

// Recognises the format by the content. `key` picks an array from a file that holds several.
ArrayFile OpenArrayFile(const std::shared_ptr<InputFile>& file, const std::string& key = "",
                        const PictureOptions& picture = {});

// The array of a file that holds just one. What was passed over in it is added to `notes`.
StoredArray OpenOnlyArray(const std::string& path, Warnings& notes);

// Whether the content is NumPy's, and so not an audio file.
bool IsNumpyFile(InputFile& file);

}  // namespace pghi
