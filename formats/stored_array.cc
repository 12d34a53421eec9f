#include "formats/stored_array.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

#include "core/base/fail.h"
#include "core/base/limits.h"
#include "core/values/array_reader.h"

namespace pghi {

int64_t ArrayHeader::Bytes(const std::string& name) const {
  int64_t bytes = ItemSize(dtype);
  if (shape.empty() || std::ssize(shape) > kMostAxes || std::ranges::count(shape, 0) > 0) {
    Fail(name, "the array's shape is {}; it must have 1 to {} axes, none empty", ShapeText(shape),
         kMostAxes);
  }
  for (const int64_t size : shape) {
    if (size < 0 || __builtin_mul_overflow(bytes, size, &bytes) || bytes > int64_t{1} << 50) {
      Fail(name, "the header claims the impossible shape {}; save the file again",
           ShapeText(shape));
    }
  }
  return bytes;
}

int64_t ArrayHeader::BytesWithin(int64_t following, const std::string& name) const {
  const int64_t bytes = Bytes(name);
  if (bytes > following) {
    Fail(name,
         "the file is cut off: its header claims the shape {}, which is {} bytes, but "
         "only {} follow; save or copy it again",
         ShapeText(shape), bytes, following);
  }
  return bytes;
}

void ArrayHeader::MakeLittleEndian(std::span<std::byte> elements) const {
  const size_t word = ItemSize(dtype) / (IsComplex(dtype) ? 2 : 1);
  for (size_t at = 0; big_endian && at < elements.size(); at += word)
    std::ranges::reverse(elements.subspan(at, word));
}

StoredArray::StoredArray(ArrayHeader header, std::shared_ptr<InputFile> file, int64_t offset)
    : header_(std::move(header)), file_(std::move(file)), offset_(offset) {
  header_.BytesWithin(file_->is_pipe() ? INT64_MAX : file_->size() - offset, file_->name());
}

StoredArray::StoredArray(ArrayHeader header, std::string bytes)
    : header_(std::move(header)), memory_(std::move(bytes)) {}

void StoredArray::Read(int64_t offset, std::span<std::byte> out) {
  if (file_) {
    file_->Read(offset_ + offset, out);
  } else {
    std::memcpy(out.data(), memory_.data() + offset, out.size());
  }
  header_.MakeLittleEndian(out);
}

ArrayView StoredArray::All() {
  const std::string name = file_ ? file_->name() : "array";
  CheckLimit(name, "bytes at once", Real(header_.Bytes(name)), kLargestInMemory,
             "let it stream, or split the array");
  part_.Resize(header_.Bytes(name));
  const std::span bytes(part_.data(), part_.size());
  Read(0, bytes);
  return {header_.shape, bytes, header_.dtype, header_.column_major};
}

ArrayView StoredArray::Cut(InnerAxes inner, const Part& part) {
  const int64_t length = inner.Steps(header_.shape);
  if (!file_ || file_->is_pipe() || part.steps >= std::min(length, kLeastStepsAtOnce))
    return Cut(inner, part, part_);
  if (part.first_channel != ahead_.first_channel || part.channels != ahead_.channels ||
      part.first_step < ahead_.first_step ||
      part.first_step + part.steps > ahead_.first_step + ahead_.steps) {
    Part ahead = part;
    ahead.steps = std::min(length - part.first_step, RoundUp(kLeastStepsAtOnce, part.steps));
    ahead_ = {};  // In case the read fails.
    ahead_view_ = Cut(inner, ahead, ahead_bytes_);
    ahead_ = ahead;
  }
  return CutPart(ahead_view_, inner,
                 {0, part.channels, part.first_step - ahead_.first_step, part.steps}, part_);
}

ArrayView StoredArray::Cut(InnerAxes inner, const Part& part, Buffer<std::byte>& bytes) {
  return CutPart(
      {header_.shape, {}, header_.dtype, header_.column_major}, inner, part,
      [&](int64_t offset, std::span<std::byte> out) { Read(offset, out); }, bytes);
}

std::optional<double> StoredArray::Peak() {
  constexpr int64_t kBytesPerRead = 1 << 18;
  if (IsComplex(header_.dtype)) return std::nullopt;
  float peak = -INFINITY;
  part_.Resize(kBytesPerRead);
  for (int64_t done = 0, size = header_.Bytes("array"); done < size; done += kBytesPerRead) {
    const std::span bytes(part_.data(), std::min(kBytesPerRead, size - done));
    Read(done, bytes);
    const ArrayView values = {{std::ssize(bytes) / ItemSize(header_.dtype)}, bytes, header_.dtype};
    peak = std::max(peak, ArrayReader::Spectral(values, "array", Layout::kBinsFrames).range().high);
  }
  return std::isfinite(peak) ? std::optional<double>(peak) : std::nullopt;
}

StoredArray StoredArray::WithChannelsLast() {
  const ArrayView view = All();
  const int64_t item = ItemSize(view.dtype);
  const int64_t channels = view.shape.size() > 2 ? view.shape[0] : 1;
  const int64_t cells = std::ssize(view.bytes) / item / channels;
  std::string bytes(view.bytes.size(), '\0');
  for (int64_t i = 0; i < channels * cells; ++i)
    std::memcpy(&bytes[(i % cells * channels + i / cells) * item], &view.bytes[i * item], item);
  return {{{view.shape.end()[-2], view.shape.back(), channels}, view.dtype}, std::move(bytes)};
}

StoredArray StoredArray::WithPlanesJoined(int axis, const std::string& name) {
  const ArrayView view = All();
  if (view.shape.size() < 3 || view.shape.end()[axis] != 2) {
    Fail(name,
         "by its recipe, axis {} holds real and imaginary parts, but its shape is {}; give both",
         axis, ShapeText(view.shape));
  }
  const auto reader = ArrayReader::Spectral(view, name, MakeLayout(true, axis == -1));
  std::string bytes(Product(view.shape) * sizeof(float), '\0');
  std::vector<float> plane(reader.frames() * reader.rows());
  for (int64_t channel = 0; channel < reader.channels(); ++channel) {
    reader.Read(channel, 0, reader.frames(), plane.data(), reader.rows());
    for (size_t i = 0; i < plane.size(); ++i)
      std::memcpy(&bytes[(2 * (channel / 2 * plane.size() + i) + channel % 2) * sizeof(float)],
                  &plane[i], sizeof(float));
  }
  std::vector<int64_t> shape = view.shape;
  shape.erase(shape.end() + axis);
  return {{std::move(shape), DType::kComplex64}, std::move(bytes)};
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

StoredArray ArrayOfFloats(std::vector<int64_t> shape, std::span<const float> values) {
  return {{std::move(shape)},
          std::string(reinterpret_cast<const char*>(values.data()), values.size_bytes())};
}

void CheckUnpackedSize(InputFile& file, const std::string& key, const ArrayHeader& header,
                       bool compressed) {
  // A file may store whole numbers in one byte each.
  const int64_t bytes = header.Bytes(file.name());
  if (bytes > kLargestInMemory ||
      bytes / ItemSize(header.dtype) > file.size() * (compressed ? kBestCompression : 1)) {
    Fail(file.name(),
         "'{}' claims the shape {}, more than the file holds or than the limit of 2 GiB; save it "
         "again, as .npy if it is that large",
         key, ShapeText(header.shape));
  }
}

size_t PickArray(const std::string& file, const std::vector<std::string>& names,
                 const std::vector<size_t>& candidates, const std::string& key) {
  if (names.empty()) Fail(file, "it holds no array, or is cut off; save it again");
  const auto listed = [&] {
    constexpr size_t kMostListed = 20;
    const std::span shown = std::span(names).first(std::min(names.size(), kMostListed));
    return fmt::format("{}{}", fmt::join(shown, ", "),
                       shown.size() < names.size()
                           ? fmt::format(" and {} more", names.size() - shown.size())
                           : "");
  };
  if (!key.empty()) {
    if (std::ranges::count(names, key) > 1) Fail(file, "it has several arrays '{}'; keep one", key);
    const auto found = std::ranges::find(names, key);
    if (found == names.end())
      Fail(file, "it has no array '{}'; set --key to one of: {}", key, listed());
    return found - names.begin();
  }
  if (names.size() == 1) return 0;
  if (candidates.size() == 1) return candidates[0];
  Fail(file, "it holds several arrays; pick one with --key: {}", listed());
}

}  // namespace pghi
