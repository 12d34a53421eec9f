#include "core/values/array_reader.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>

#include "core/base/fail.h"

namespace pghi {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr float kLoudestSample = 1e9F;
constexpr Index kHighestStack = 16;

struct Half {
  uint16_t bits;

  explicit operator float() const {
    const int exponent = bits >> 10 & 31;
    const auto fraction = static_cast<float>(bits & 1023);
    float size = fraction * 0x1p-24F;
    if (exponent > 0) size = (1024 + fraction) * static_cast<float>(1U << exponent) * 0x1p-25F;
    if (exponent == 31) size = fraction == 0 ? INFINITY : NAN;
    return bits >> 15 != 0 ? -size : size;
  }
};

// Calls visit with a value of the type of an element, or of each part of a complex one.
template <typename Visit>
void WithType(DType dtype, const Visit& visit) {
  switch (dtype) {
    // NOLINTBEGIN(bugprone-branch-clone)
    case DType::kFloat32:
    case DType::kComplex64:
      return visit(float{});
    case DType::kFloat64:
    case DType::kComplex128:
      return visit(double{});
    case DType::kFloat16:
      return visit(Half{});
    case DType::kInt8:
      return visit(int8_t{});
    case DType::kInt16:
      return visit(int16_t{});
    case DType::kInt32:
      return visit(int32_t{});
    case DType::kInt64:
      return visit(int64_t{});
    case DType::kUint8:
    case DType::kBool:
      return visit(uint8_t{});
    case DType::kUint16:
      return visit(uint16_t{});
    case DType::kUint32:
      return visit(uint32_t{});
    case DType::kUint64:
      return visit(uint64_t{});
      // NOLINTEND(bugprone-branch-clone)
  }
}

template <typename T>
float Load(const std::byte* data, Index index) {
  T value;
  std::memcpy(&value, data + index * sizeof(T), sizeof(T));
  return static_cast<float>(value);
}

template <typename T>
void Convert(const std::byte* data, Index frames, Index frame_step, Index rows, Index row_step,
             float* out, Index spacing) {
  if (row_step == 1) {
    for (Index n = 0; n < frames; ++n) {
      for (Index k = 0; k < rows; ++k) out[n * spacing + k] = Load<T>(data, n * frame_step + k);
    }
    return;
  }
  // A transposition, in strips that use whole cache lines on both sides.
  constexpr Index kStrip = 16;
  for (Index first = 0; first < rows; first += kStrip) {
    const Index end = std::min(rows, first + kStrip);
    for (Index n = 0; n < frames; ++n) {
      for (Index k = first; k < end; ++k) {
        out[n * spacing + k] = Load<T>(data, n * frame_step + k * row_step);
      }
    }
  }
}

}  // namespace

Index ItemSize(DType dtype) {
  Index size = 0;
  WithType(dtype, [&](auto value) { size = sizeof(value); });
  return IsComplex(dtype) ? 2 * size : size;
}

void CheckAxes(std::string_view field, Index count) {
  if (count < 1 || count > kMostAxes)
    Fail(field, "the shape has {} axes; give it 1 to {}", count, kMostAxes);
}

Index RowsOfFrame(Index rows, std::optional<Index> stack) {
  CheckRange("values.stack", stack, Index{1}, kHighestStack);
  if (rows % stack.value_or(1) != 0) {
    Fail("values.stack",
         "a column of {} values does not hold {} whole frames; check it and transform.layout", rows,
         *stack);
  }
  return rows / stack.value_or(1);
}

std::string ShapeText(const std::vector<int64_t>& shape) {
  return fmt::format("({})", fmt::join(shape, ", "));
}

int64_t CheckShape(std::string_view field, const std::vector<int64_t>& shape, InnerAxes inner) {
  CheckAxes(field, std::ssize(shape));
  Index bytes = ItemSize(DType::kComplex128);  // As if no axis were empty.
  for (const int64_t size : shape) {
    if (size < 0 || __builtin_mul_overflow(bytes, std::max<Index>(size, 1), &bytes)) {
      Fail(field, "the shape {} is negative or overflows; give the array's true shape",
           ShapeText(shape));
    }
  }
  if (inner.channels_last && shape.size() <= inner.count) {
    Fail(field,
         "the shape {} has no third axis for channels; set transform.layout to bins-frames or "
         "frames-bins",
         ShapeText(shape));
  }
  return Product(shape);
}

ArrayReader::ArrayReader(const ArrayView& array, std::string_view field, InnerAxes inner)
    : array_(array), field_(field), inner_(inner) {
  const Index item = ItemSize(array.dtype);
  if (item == 0) Fail(field, "dtype {} is not known; use float32", static_cast<int>(array.dtype));
  if (const Index bytes = item * CheckShape(field, array.shape, inner);
      bytes != std::ssize(array.bytes)) {
    Fail(field,
         "the shape {} at {} bytes a value needs {} bytes, but there are {}; check the shape "
         "and the dtype",
         ShapeText(array.shape), item, bytes, array.bytes.size());
  }
  const Index axes = std::ssize(array.shape);
  channel_axes_ = std::max<Index>(0, axes - static_cast<Index>(inner.count));
  for (Index axis = 0; axis < channel_axes_; ++axis) channels_ *= array.shape[ChannelAxis(axis)];
  // Audio, like a vector of bins, is one frame whose rows are the last axis.
  const bool one_frame = audio() || axes == 1;
  const Index row_axis = axes + (one_frame ? -1 : inner.row_axis());
  rows_ = array.shape[row_axis];
  row_step_ = Step(row_axis);
  if (one_frame) return;
  frames_ = inner.Steps(array.shape);
  frame_step_ = Step(axes + inner.time_axis());
}

ArrayReader ArrayReader::Spectral(const ArrayView& array, std::string_view field, Layout layout,
                                  std::optional<Index> stack) {
  ArrayReader reader(array, field, InnerAxes::Of(false, layout));
  reader.rows_ = RowsOfFrame(reader.rows_, stack);
  reader.stack_ = stack.value_or(1);
  reader.frames_ *= reader.stack_;
  return reader;
}

ArrayReader ArrayReader::Audio(const ArrayView& array, std::string_view field) {
  ArrayReader reader(array, field, InnerAxes::Of(true));
  constexpr std::array kAudioTypes = {DType::kFloat32, DType::kFloat64, DType::kFloat16,
                                      DType::kInt16, DType::kInt32};
  if (std::ranges::count(kAudioTypes, array.dtype) == 0) {
    Fail(field, "samples must be floats, int16 or int32; convert them to float32");
  }
  return reader;
}

bool ArrayReader::complex() const { return IsComplex(array_.dtype); }

Index ArrayReader::Step(Index axis) const {
  Index step = complex() ? 2 : 1;
  for (Index other = 0; other < std::ssize(array_.shape); ++other) {
    if (array_.column_major ? other < axis : other > axis) step *= array_.shape[other];
  }
  return step;
}

void ArrayReader::Read(Index channel, Index first, Index count, float* out, Index spacing,
                       Index imaginary) const {
  Index start = 0;
  for (Index index = channel_axes_ - 1; index >= 0; --index) {
    const Index axis = ChannelAxis(index);
    start += channel % array_.shape[axis] * Step(axis);
    channel /= array_.shape[axis];
  }
  WithType(array_.dtype, [&]<typename T>(T /*type*/) {
    // The frames at one place of the stack lie a column apart.
    for (Index i = 0; i < std::min(count, stack_); ++i) {
      const Index frame = first + i;
      const Index at = start + frame / stack_ * frame_step_ + frame % stack_ * rows_ * row_step_;
      for (Index part = 0; part < (complex() ? 2 : 1); ++part) {
        Convert<T>(array_.bytes.data() + (at + part) * sizeof(T), CeilDiv(count - i, stack_),
                   frame_step_, rows_, row_step_, out + i * spacing + part * imaginary,
                   stack_ * spacing);
      }
    }
  });
}

void ArrayReader::ReadAudio(Index channel, float* out) const {
  if (rows_ == 0) return;
  Read(channel, 0, 1, out, 0);
  if (array_.dtype == DType::kInt16 || array_.dtype == DType::kInt32) {
    const float scale = array_.dtype == DType::kInt16 ? 0x1p-15F : 0x1p-31F;
    for (Index t = 0; t < rows_; ++t) out[t] *= scale;
  }
  const Range range = LineMath().range(out, rows_);
  if (range.finite && std::max(range.high, -range.low) <= kLoudestSample) return;
  const float* const bad =
      std::find_if(out, out + rows_, [](float x) { return !(std::abs(x) <= kLoudestSample); });
  Fail(field_, "sample {} of channel {} is {}; samples must be finite, with full scale at 1",
       origin.step + (bad - out), origin.channel + channel, *bad);
}

void ArrayReader::ForEachBlock(FunctionRef<void(std::span<const float>)> visit) const {
  std::array<float, 2048> block;
  WithType(array_.dtype, [&]<typename T>(T /*type*/) {
    for (size_t done = 0; done < array_.bytes.size(); done += block.size() * sizeof(T)) {
      const Index count = std::min<Index>(block.size(), (array_.bytes.size() - done) / sizeof(T));
      Convert<T>(array_.bytes.data() + done, 1, 0, count, 1, block.data(), 0);
      visit(std::span(block).first(count));
    }
  });
}

Range ArrayReader::range() const {
  Range range = {INFINITY, -INFINITY, true};
  ForEachBlock([&](std::span<const float> block) {
    range = Join(range, LineMath().range(block.data(), std::ssize(block)));
  });
  return range;
}

double ArrayReader::LargestSize(double enough) const {
  double largest = 0;
  WithType(array_.dtype, [&]<typename T>(T value) {
    using Wide = std::conditional_t<std::is_same_v<T, double>, double, float>;
    for (size_t at = 0; at < array_.bytes.size() && largest < enough; at += sizeof(T)) {
      std::memcpy(&value, &array_.bytes[at], sizeof(T));
      largest = std::max<double>(largest, std::abs(static_cast<Wide>(value)));
    }
  });
  return largest;
}

Index ArrayReader::FrameOf(float value) const {
  std::vector<float> line(rows_);
  for (Index index = 0; index < frames_ * channels_; ++index) {
    Read(index % channels_, index / channels_, 1, line.data(), 0);
    if (std::ranges::count(line, value) > 0) return origin.step + index / channels_;
  }
  return origin.step;
}

}  // namespace pghi
