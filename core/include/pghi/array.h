// The arrays that go into and come out of pghi, with shapes as in NumPy.
//
// An ArrayView borrows the caller's memory, in any of NumPy's number types. An Array is a result,
// and owns its floats. Audio has its full scale at 1, and 16-bit or 32-bit integer samples are
// scaled to that.
//
//   std::vector<float> magnitudes(513 * frames);  // Bin k of frame n is at k * frames + n.
//   pghi::ArrayView view = {{513, frames}, std::as_bytes(std::span(magnitudes))};

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace pghi {

// NumPy's element types, little-endian.
enum class DType {
  kFloat32 = 1,
  kFloat64,
  kFloat16,
  kComplex64,
  kComplex128,
  kInt8,
  kInt16,
  kInt32,
  kInt64,
  kUint8,
  kUint16,
  kUint32,
  kUint64,
  kBool,
};

// An input array. It borrows its bytes, which must outlive the call; they need no alignment.
struct ArrayView {
  std::vector<int64_t> shape;        // The sizes of one to eight axes.
  std::span<const std::byte> bytes;  // Exactly the elements, without gaps.
  DType dtype = DType::kFloat32;
  bool column_major = false;  // The first axis varies fastest, as in Fortran.
};

// An output array in row-major order. It has no axes if it was not asked for.
struct Array {
  std::vector<int64_t> shape;
  std::vector<float> values;  // Real and imaginary parts in turn, if `complex`.
  bool complex = false;

  // For passing a result on as an input. The view holds as long as `values` is unchanged.
  ArrayView view() const {
    return {shape, std::as_bytes(std::span(values)), complex ? DType::kComplex64 : DType::kFloat32};
  }
};

}  // namespace pghi
