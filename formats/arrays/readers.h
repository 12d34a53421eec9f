// One reader for each format but NumPy's. Each has a file of its own, and array_file.cc recognises
// the format by its first bytes.

#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "core/base/fail.h"
#include "formats/input_file.h"
#include "formats/stored_array.h"
#include "formats/temporary_file.h"

namespace pghi {

// Finds the matrix of numbers in CSV or TSV text. Titles, header rows, an index column and empty
// rows are passed over, and `notes` says so. What is ambiguous or broken is refused with its line.
StoredArray ParseTable(std::string_view bytes, const std::string& name, Warnings& notes);

// Whether text starts as an array of arrays or of several numbers does, or as an object.
bool LooksLikeJsonArray(std::string_view head);

// It also takes Python's Infinity and NaN, which JSON lacks and its parsers refuse.
StoredArray ParseJsonArray(std::string_view bytes, const std::string& name);

bool LooksLikeOctaveText(std::string_view bytes);

// `key` picks the variable, unless only one is a matrix. As in a .mat file, axes after the second
// are channels, and are moved to the front.
StoredArray ParseOctaveText(std::string_view bytes, const std::string& name,
                            const std::string& key);

// `head` is the file's first 128 bytes, or all there are.
bool LooksLikeMat(std::string_view head);

// MATLAB puts channels after the matrix; they are moved to the front.
StoredArray OpenMat(InputFile& file, const std::string& key);

inline constexpr std::string_view kHdf5Magic = "\x89HDF\r\n\x1A\n";

// Whether that mark follows a block of the user's own, whose size is a power of two.
bool HasUserBlock(InputFile& file);

// `key` is a dataset's path, with or without the first slash.
StoredArray OpenHdf5(InputFile& file, const std::string& key, Warnings& notes);

// `head` is the file's first kilobyte, or all there is.
bool LooksLikeKaldiArchive(std::string_view head);

// A matrix of features is frames by bands. `key` names an utterance.
StoredArray OpenKaldiArchive(const std::shared_ptr<InputFile>& file, const std::string& key);

bool LooksLikeSafetensors(std::string_view head);

StoredArray OpenSafetensors(const std::shared_ptr<InputFile>& file, const std::string& key);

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
