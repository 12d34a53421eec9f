#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/values/array_parts.h"
#include "formats/input_file.h"
#include "pghi/array.h"

namespace pghi {

struct ArrayHeader {
  std::vector<int64_t> shape;
  DType dtype = DType::kFloat32;
  bool column_major = false;
  bool big_endian = false;

  // Refuses a size that overflows.
  int64_t Bytes(const std::string& name) const;
  // Also refuses a size of more than the bytes that follow the header.
  int64_t BytesWithin(int64_t following, const std::string& name) const;
  // For whole elements, as they are stored.
  void MakeLittleEndian(std::span<std::byte> elements) const;
};

// A file that has time last is read and written row by row. The chunks of many channels have few
// frames, so at least this many are moved at once, or each value would cost a call of the system.
inline constexpr int64_t kLeastStepsAtOnce = 128;

// An array in a file or in memory, read whole or in parts.
class StoredArray {
 public:
  // Refuses a header that claims more than the file holds.
  StoredArray(ArrayHeader header, std::shared_ptr<InputFile> file, int64_t offset);
  StoredArray(ArrayHeader header, std::string bytes);

  const ArrayHeader& header() const { return header_; }

  // Views hold until the next call. Parts of a pipe must be taken in the order in which they are
  // stored.
  ArrayView All();
  ArrayView Cut(InnerAxes inner, const Part& part);
  ArrayView Cut(InnerAxes inner, const Part& part, Buffer<std::byte>& bytes);

  // The largest value, if all are real and none is infinite.
  std::optional<double> Peak();

  // The same row-major values in memory, with the one axis of channels, or a new one, at the end.
  StoredArray WithChannelsLast();

  // The complex values in memory, whose real and imaginary parts lie along this axis, -1 or -3.
  StoredArray WithPlanesJoined(int axis, const std::string& name);

  // A vector or matrix as float32, in row-major order.
  std::vector<float> Floats(const std::string& name, bool transposed = false);

 private:
  void Read(int64_t offset, std::span<std::byte> out);

  ArrayHeader header_;
  std::shared_ptr<InputFile> file_;
  int64_t offset_ = 0;
  std::string memory_;
  Buffer<std::byte> part_;
  // What was read ahead of a short part.
  Part ahead_;
  ArrayView ahead_view_;
  Buffer<std::byte> ahead_bytes_;
};

// An array of float32 in memory, in row-major order.
StoredArray ArrayOfFloats(std::vector<int64_t> shape, std::span<const float> values);

// Refuses an array that is to be unpacked in memory, if its file cannot hold it or it passes the
// limit.
void CheckUnpackedSize(InputFile& file, const std::string& key, const ArrayHeader& header,
                       bool compressed);

// The index of the array that `key` names, or without a key of the only sensible one. `candidates`
// are those of `names` that could be a spectrogram.
size_t PickArray(const std::string& file, const std::vector<std::string>& names,
                 const std::vector<size_t>& candidates, const std::string& key);

}  // namespace pghi
