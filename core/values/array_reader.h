#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/function_ref.h"
#include "core/options/axes.h"
#include "core/simd/line_kernels.h"
#include "pghi/array.h"
#include "pghi/options.h"

namespace pghi {

// Bytes in one element; zero for a type that does not exist.
Index ItemSize(DType dtype);

inline bool IsComplex(DType dtype) {
  return dtype == DType::kComplex64 || dtype == DType::kComplex128;
}

inline constexpr Index kMostAxes = 8;

// Refuses a shape of no axes, or of too many.
void CheckAxes(std::string_view field, Index count);

// Also refuses sizes that no array can have, and a missing axis of channels. Returns how many
// values there are.
int64_t CheckShape(std::string_view field, const std::vector<int64_t>& shape, InnerAxes inner);

// The rows of each frame, if a column of this many holds a `stack` of them. Refuses a stack that is
// out of range or does not divide them.
Index RowsOfFrame(Index rows, std::optional<Index> stack);

// "(513, 40)"
std::string ShapeText(const std::vector<int64_t>& shape);

// Reads a caller's array of any type and order as floats, one frame after another. The array must
// outlive the reader.
class ArrayReader {
 public:
  // Both refuse an array whose shape and bytes disagree. Audio is one frame with a row of samples.
  // If each column holds a `stack` of frames, they are read and counted one by one.
  static ArrayReader Spectral(const ArrayView& array, std::string_view field, Layout layout,
                              std::optional<Index> stack = std::nullopt);
  static ArrayReader Audio(const ArrayView& array, std::string_view field);

  std::string_view field() const { return field_; }
  Index channels() const { return channels_; }
  Index frames() const { return frames_; }
  Index rows() const { return rows_; }
  bool audio() const { return inner_.count == 1; }
  Index steps() const { return audio() ? rows_ : frames_; }
  Index stack() const { return stack_; }
  bool complex() const;

  // Writes `count` frames, `spacing` floats apart. Imaginary parts go `imaginary` floats after the
  // real ones.
  void Read(Index channel, Index first, Index count, float* out, Index spacing,
            Index imaginary = 0) const;

  // Scales integers to full scale 1, and refuses samples that are not finite.
  void ReadAudio(Index channel, float* out) const;

  // Calls visit with blocks of all values of a real array, in the order in which they are stored.
  void ForEachBlock(FunctionRef<void(std::span<const float>)> visit) const;

  // Of all values of a real array, and the first frame that holds a value.
  Range range() const;
  Index FrameOf(float value) const;

  // The largest size of a value as it is stored, also of one that a float cannot hold. The search
  // ends at the first that is `enough`.
  double LargestSize(double enough) const;

  // Where the array starts in the caller's whole input, for messages. A step is a frame or a
  // sample.
  struct {
    Index channel = 0;
    Index step = 0;
  } origin;

 private:
  ArrayReader(const ArrayView& array, std::string_view field, InnerAxes inner);
  Index Step(Index axis) const;
  // Where the index-th axis of channels stands in the shape.
  Index ChannelAxis(Index index) const {
    return inner_.channels_last && index == channel_axes_ - 1 ? index + 2 : index;
  }

  const ArrayView& array_;
  std::string_view field_;
  InnerAxes inner_;
  Index channel_axes_ = 0;
  Index channels_ = 1;
  Index frames_ = 1;
  Index rows_ = 1;
  Index stack_ = 1;
  Index frame_step_ = 0;  // From one column to the next.
  Index row_step_ = 0;
};

}  // namespace pghi
