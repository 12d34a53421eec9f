#include "core/values/array_parts.h"

#include <algorithm>
#include <stdexcept>

#include "core/values/array_reader.h"

namespace pghi {
namespace {

constexpr int64_t kBytesPerRead = 1 << 20;

// Where a channel stands among the others when the first axis varies fastest.
int64_t ColumnMajorPlace(std::span<const int64_t> leading, int64_t channel) {
  int64_t place = 0;
  for (size_t axis = leading.size(); axis-- > 0; channel /= leading[axis])
    place = place * leading[axis] + channel % leading[axis];
  return place;
}

using Read = FunctionRef<void(int64_t, std::span<std::byte>)>;

// The shape of a part of an array whose channels come first.
std::vector<int64_t> ShapeOfPart(std::vector<int64_t> shape, InnerAxes inner, const Part& part) {
  shape.end()[inner.time_last ? -1 : -2] = part.steps;
  const std::span leading(shape.data(), shape.size() - inner.count);
  if (part.channels < Product(leading)) {
    shape.erase(shape.begin() + 1, shape.begin() + std::ssize(leading));
    shape[0] = part.channels;
  }
  return shape;
}

// Copies a part of such an array, whose values are `item` bytes each.
void CopyPart(const ArrayView& whole, int64_t item, InnerAxes inner, const Part& part, Read read,
              std::byte* to) {
  const std::span leading(whole.shape.data(), whole.shape.size() - inner.count);
  const int64_t all_channels = Product(leading);
  const int64_t length = whole.shape.end()[inner.time_last ? -1 : -2];
  const int64_t rows = inner.count == 1 ? 1 : whole.shape.end()[inner.time_last ? -2 : -1];

  // One channel is `runs` runs of `width` values for each step.
  const bool rows_apart = inner.time_last != whole.column_major && part.steps < length;
  const int64_t runs = rows_apart ? rows : 1;
  const int64_t width = rows / runs;
  const int64_t count = part.steps * width;
  const auto copy = [&](int64_t first, int64_t values) {
    read(first * item, {to, to + values * item});
    to += values * item;
  };
  const auto start_of = [&](int64_t run) { return (run * length + part.first_step) * width; };
  if (!whole.column_major) {
    if (part.steps == length) copy(start_of(part.first_channel), part.channels * count);
    for (int64_t run = 0; part.steps < length && run < part.channels * runs; ++run)
      copy(start_of(part.first_channel * runs + run), count);
    return;
  }
  if (part.channels == all_channels) {
    for (int64_t run = 0; run < runs; ++run)
      copy(start_of(run) * all_channels, count * all_channels);
    return;
  }
  // The channels are interleaved, so all are read, and those of the part picked out.
  std::vector<int64_t> places(part.channels);
  for (int64_t i = 0; i < part.channels; ++i)
    places[i] = ColumnMajorPlace(leading, part.first_channel + i) * item;
  const int64_t pitch = all_channels * item;
  const int64_t per_read = std::clamp<int64_t>(kBytesPerRead / pitch, 1, count);
  std::vector<std::byte> block(per_read * pitch);
  for (int64_t run = 0; run < runs; ++run) {
    for (int64_t done = 0; done < count; done += per_read) {
      const std::span bytes(block.data(), std::min(per_read, count - done) * pitch);
      read((start_of(run) + done) * pitch, bytes);
      for (size_t at = 0; at < bytes.size(); at += pitch) {
        for (const int64_t place : places) to = std::copy_n(&bytes[at + place], item, to);
      }
    }
  }
}

}  // namespace

std::optional<Part> Parts::Next() {
  if (item.first_channel == channels || item.steps == 0) return std::nullopt;
  Part part = item;
  part.steps = std::min(steps, item.steps - part.first_step);
  if (part.steps == item.steps)
    part.channels = std::min(items * item.channels, channels - part.first_channel);
  item.first_step = (part.first_step + part.steps) % item.steps;
  if (item.first_step == 0) item.first_channel += part.channels;
  return part;
}

ArrayView CutPart(const ArrayView& whole, InnerAxes inner, const Part& part, Read read,
                  Buffer<std::byte>& out) {
  ArrayView first = {whole.shape, {}, whole.dtype, whole.column_major};
  // A lone frame has no axis of time.
  if (first.shape.size() < inner.count)
    first.shape.insert(inner.time_last ? first.shape.end() : first.shape.begin(), 1);
  // Without a last axis of channels, what is left has its channels first.
  const int64_t last = inner.channels_last ? first.shape.back() : 1;
  if (inner.channels_last) first.shape.pop_back();
  const Part sets = {part.first_channel / last, part.channels / last, part.first_step, part.steps};
  ArrayView view = {ShapeOfPart(first.shape, inner, sets), {}, whole.dtype, whole.column_major};
  const int64_t item = ItemSize(whole.dtype);
  const int64_t plane = Product(view.shape) * item;
  out.Resize(plane * last);
  view.bytes = {out.data(), out.data() + out.size()};
  if (inner.channels_last) view.shape.push_back(last);
  // That axis varies fastest in a row-major array, and slowest in a column-major one.
  if (!whole.column_major) CopyPart(first, item * last, inner, sets, read, out.data());
  for (int64_t channel = 0; whole.column_major && channel < last; ++channel) {
    const int64_t start = channel * Product(first.shape) * item;
    CopyPart(
        first, item, inner, sets,
        [&](int64_t offset, std::span<std::byte> bytes) { read(start + offset, bytes); },
        out.data() + channel * plane);
  }
  return view;
}

ArrayView CutPart(const ArrayView& whole, InnerAxes inner, const Part& part,
                  Buffer<std::byte>& out) {
  const auto read = [&](int64_t offset, std::span<std::byte> bytes) {
    std::ranges::copy(whole.bytes.subspan(offset, bytes.size()), bytes.begin());
  };
  return CutPart(whole, inner, part, read, out);
}

void PieceJoiner::Place(const Array& piece,
                        FunctionRef<void(int64_t, std::span<const float>)> write) {
  if (piece.values.empty()) return;
  const int64_t steps = piece.shape.end()[inner_.time_axis()];
  if (step_ + steps > length_)
    throw std::runtime_error("the stream returned more than was expected of it");
  const int64_t width =
      (piece.complex ? 2 : 1) * Product(std::span(piece.shape).last(-1 - inner_.time_axis()));
  const int64_t runs = std::ssize(piece.values) / (steps * width);
  const int64_t first_run = channel_ * (runs / piece.shape[0]);
  if (steps == length_) write(first_run * length_ * width, piece.values);
  for (int64_t run = 0; steps < length_ && run < runs; ++run) {
    write(((first_run + run) * length_ + step_) * width,
          std::span(piece.values).subspan(run * steps * width, steps * width));
  }
  step_ = (step_ + steps) % length_;
  if (step_ == 0) channel_ += piece.shape[0];
}

}  // namespace pghi
