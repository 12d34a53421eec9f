// NumPy's .npy format, versions 1 to 3, and its .npz archives.

#pragma once

#include <string>
#include <string_view>

#include "core/base/cost.h"
#include "formats/numpy/parameters.h"
#include "formats/stored_array.h"

namespace pghi {

inline constexpr std::string_view kNpyMagic = "\x93NUMPY";

// These two take a file's first six bytes, or more.
inline bool IsZip(std::string_view head) {
  return head.starts_with("PK\3\4") || head.starts_with("PK\5\6");
}
inline bool IsNumpy(std::string_view head) { return head.starts_with(kNpyMagic) || IsZip(head); }

// What a header's dictionary says, before it is judged.
struct NpyFields {
  std::string descr;  // Empty for records.
  bool fortran_order = false;
  std::vector<int64_t> shape;
};

// Bytes before the data. `start` is the first 12 bytes, or all there are.
int64_t NpyHeaderSize(std::string_view start, const std::string& name);

// `header` is the file from its first byte.
NpyFields ParseNpyHeader(std::string_view header, const std::string& name);

// Refuses pickles, records and other types that are not plain numbers.
ArrayHeader ToArrayHeader(const NpyFields& fields, const std::string& name);

StoredArray OpenNpy(const std::shared_ptr<InputFile>& file);

std::string MakeNpyHeader(std::string_view descr, const std::vector<int64_t>& shape);

[[noreturn]] void RefusePickle(const std::string& name);

struct NpzContent {
  StoredArray array;
  std::string key;
  std::string parameters;  // JSON; empty unless we wrote the file.
};

NpzContent OpenNpz(InputFile& file, const std::string& key);

// An array of a file that is in memory, as a server gets it.
struct NumpyContent {
  ArrayHeader header;
  std::string data;  // Little-endian.
  std::string key;
  std::string parameters;
};

// These two never touch the disk. The second refuses an array of more than `most_bytes`.
NumpyContent ReadNpy(std::string_view bytes, const std::string& name, Reserve reserve);
NumpyContent ReadNpz(std::string_view bytes, const std::string& name, const std::string& key,
                     int64_t most_bytes, Reserve reserve);

// Writes an archive to the sink, with the .npy file that the descriptor `array` holds under `key`.
void WriteNpz(ByteSink& sink, const std::string& key, int array,
              const StoredParameters& parameters);

}  // namespace pghi
