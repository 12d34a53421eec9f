#pragma once

#include <memory>
#include <string>

#include "core/base/fail.h"
#include "formats/pictures/picture.h"
#include "formats/stored_array.h"

namespace pghi {

struct ArrayFile {
  // What the format says about the axes.
  enum Kind {
    kPlain,
    kPicture,  // Bins by frames.
    kMatlab,   // Its channels came last, and have been moved to the front.
    kKaldi,    // Frames by bands.
  };

  StoredArray array;
  std::string key;         // Its name in an .npz archive.
  std::string parameters;  // JSON, if `pghi` stored any.
  Warnings notes;
  Kind kind = kPlain;
};

// Recognises the format by the content. `key` picks an array from a file that holds several.
// Without `picture`, a picture is refused.
ArrayFile OpenArrayFile(const std::shared_ptr<InputFile>& file, const std::string& key = "",
                        const PictureOptions* picture = nullptr);

// The array of a file that holds just one. What was passed over in it is added to `notes`.
StoredArray OpenOnlyArray(const std::string& path, Warnings& notes);

// Whether the content is NumPy's, and so not an audio file.
bool IsNumpyFile(InputFile& file);

}  // namespace pghi
