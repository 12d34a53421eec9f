#include "client/library/array_parts.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "core/values/array_reader.h"

namespace pghi {
namespace {

constexpr int64_t kBytesPerRead = 1 << 20;

int64_t Product(std::span<const int64_t> sizes) {
  return std::accumulate(sizes.begin(), sizes.end(), int64_t{1}, std::multiplies());
}

// Where a channel stands among the others when the first axis varies fastest.
int64_t ColumnMajorPlace(std::span<const int64_t> leading, int64_t channel) {
  int64_t place = 0;
  for (size_t axis = leading.size(); axis-- > 0; channel /= leading[axis])
    place = place * leading[axis] + channel % leading[axis];
  return place;
}

}  // namespace

ArrayView CutPart(const ArrayView& whole, InnerAxes inner, const Part& part,
                  FunctionRef<void(int64_t, std::span<std::byte>)> read, Buffer<std::byte>& out) {
  ArrayView view = {whole.shape, {}, whole.dtype, whole.column_major};
  const size_t size = whole.shape.size();
  // A lone frame has no axis of time.
  if (size < inner.count)
    view.shape.insert(inner.time_last ? view.shape.end() : view.shape.begin(), 1);
  const std::span leading(whole.shape.data(), view.shape.size() - inner.count);
  const int64_t all_channels = Product(leading);
  const int64_t length = std::exchange(view.shape.end()[inner.time_last ? -1 : -2], part.steps);
  const int64_t rows = inner.count == 1 ? 1 : view.shape.end()[inner.time_last ? -2 : -1];
  if (part.channels < all_channels) {
    view.shape.erase(view.shape.begin() + 1, view.shape.begin() + std::ssize(leading));
    view.shape[0] = part.channels;
  }
  const int64_t item = ItemSize(whole.dtype);
  out.Resize(Product(view.shape) * item);
  view.bytes = {out.data(), out.data() + out.size()};

  // One channel is `runs` runs of `width` values for each step.
  const bool rows_apart = inner.time_last != whole.column_major && part.steps < length;
  const int64_t runs = rows_apart ? rows : 1;
  const int64_t width = rows / runs;
  const int64_t count = part.steps * width;
  std::byte* to = out.data();
  const auto copy = [&](int64_t first, int64_t values) {
    read(first * item, {to, to + values * item});
    to += values * item;
  };
  const auto start_of = [&](int64_t run) { return (run * length + part.first_step) * width; };
  if (!whole.column_major) {
    if (part.steps == length) copy(start_of(part.first_channel), part.channels * count);
    for (int64_t run = 0; part.steps < length && run < part.channels * runs; ++run)
      copy(start_of(part.first_channel * runs + run), count);
    return view;
  }
  if (part.channels == all_channels) {
    for (int64_t run = 0; run < runs; ++run)
      copy(start_of(run) * all_channels, count * all_channels);
    return view;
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
  return view;
}

void PieceJoiner::Place(const Array& piece,
                        FunctionRef<void(int64_t, std::span<const float>)> write) {
  if (piece.values.empty()) return;
  const int64_t steps = piece.shape.end()[time_last_ ? -1 : -2];
  if (step_ + steps > length_)
    throw std::runtime_error("the stream returned more than was expected of it");
  const int64_t width = (piece.complex ? 2 : 1) * (time_last_ ? 1 : piece.shape.back());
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
