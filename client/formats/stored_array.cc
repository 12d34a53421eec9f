#include "client/formats/stored_array.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "core/base/fail.h"
#include "core/base/limits.h"
#include "core/values/array_reader.h"

namespace pghi {

int64_t ArrayHeader::Bytes(const std::string& name) const {
  int64_t bytes = ItemSize(dtype);
  if (shape.empty() || shape.size() > 8 || std::ranges::count(shape, 0) > 0) {
    Fail(name, "the array's shape is {}; it must have 1 to 8 axes, none empty", ShapeText(shape));
  }
  for (const int64_t size : shape) {
    if (size < 0 || __builtin_mul_overflow(bytes, size, &bytes) || bytes > int64_t{1} << 50) {
      Fail(name, "the header claims the impossible shape {}; save the file again",
           ShapeText(shape));
    }
  }
  return bytes;
}

StoredArray::StoredArray(ArrayHeader header, std::shared_ptr<InputFile> file, int64_t offset)
    : header_(std::move(header)), file_(std::move(file)), offset_(offset) {
  const int64_t bytes = header_.Bytes(file_->name());
  if (!file_->is_pipe() && bytes > file_->size() - offset) {
    Fail(file_->name(),
         "the file is cut off: its header claims the shape {}, which is {} bytes, but "
         "only {} follow; save or copy it again",
         ShapeText(header_.shape), bytes, file_->size() - offset);
  }
}

StoredArray::StoredArray(ArrayHeader header, std::string bytes)
    : header_(std::move(header)), memory_(std::move(bytes)) {}

ArrayView StoredArray::Slice(size_t axis, int64_t first, int64_t count) {
  int64_t inner = ItemSize(header_.dtype);  // Bytes from one index of the axis to the next.
  int64_t runs = 1;
  for (size_t other = 0; other < header_.shape.size(); ++other) {
    if (other != axis)
      ((other < axis) == header_.column_major ? inner : runs) *= header_.shape[other];
  }
  ArrayView view = {header_.shape, {}, header_.dtype, header_.column_major};
  view.shape[axis] = count;
  const int64_t pitch = inner * header_.shape[axis];
  if (count == header_.shape[axis]) inner *= std::exchange(runs, 1);
  const int64_t run_bytes = inner * count;
  CheckLimit(file_ ? file_->name() : "array", "bytes at once",
             static_cast<double>(runs * run_bytes), kLargestInMemory,
             "let it stream, or split the array");
  if (file_ && runs > 1) file_->Spool();
  slice_.Resize(runs * run_bytes);
  for (int64_t run = 0; run < runs; ++run) {
    const int64_t from = offset_ + run * pitch + first * inner;
    std::byte* const to = slice_.data() + run * run_bytes;
    if (file_) {
      file_->Read(from, {to, to + run_bytes});
    } else {
      std::memcpy(to, memory_.data() + from, run_bytes);
    }
  }
  const bool complex = header_.dtype == DType::kComplex64 || header_.dtype == DType::kComplex128;
  const int64_t word = ItemSize(header_.dtype) / (complex ? 2 : 1);
  for (int64_t at = 0; header_.big_endian && at < slice_.size(); at += word) {
    std::reverse(slice_.data() + at, slice_.data() + at + word);
  }
  view.bytes = {slice_.data(), slice_.data() + slice_.size()};
  return view;
}

std::vector<float> StoredArray::Floats(const std::string& name, bool transposed) {
  const ArrayView view = All();
  const auto reader =
      ArrayReader::Spectral(view, name, transposed ? Layout::kBinsFrames : Layout::kFramesBins);
  if (reader.complex() || reader.channels() > 1) Fail(name, "it must be a real vector or matrix");
  std::vector<float> values(reader.frames() * reader.rows());
  reader.Read(0, 0, reader.frames(), values.data(), reader.rows());
  return values;
}

size_t PickArray(const std::string& file, const std::vector<std::string>& names,
                 const std::vector<size_t>& candidates, const std::string& key) {
  if (names.empty()) Fail(file, "it holds no array, or is cut off; save it again");
  if (!key.empty()) {
    const auto found = std::ranges::find(names, key);
    if (found == names.end())
      Fail(file, "it has no array '{}'; set --key to one of: {}", key, fmt::join(names, ", "));
    return found - names.begin();
  }
  if (names.size() == 1) return 0;
  if (candidates.size() == 1) return candidates[0];
  Fail(file, "it holds several arrays; pick one with --key: {}", fmt::join(names, ", "));
}

}  // namespace pghi
