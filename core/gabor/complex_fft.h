#pragma once

#include <memory>

#include "core/base/buffer.h"
#include "core/base/cost.h"

namespace pghi {

// A direction's value is what the imaginary parts of the forward transform's factors are
// multiplied by.
enum class Direction { kForward = 1, kBackward = -1 };

// An unscaled complex DFT of any size. FFTW does most sizes as they are. One with a large prime
// factor is put together from transforms that FFTW is quick at. It is immutable, so threads can
// share it.
class ComplexFft {
 public:
  // Takes it from a small cache of the sizes used last.
  static std::shared_ptr<const ComplexFft> Get(Index size);

  // The time of one transform, and the cost of its plan with one set of buffers.
  static double Nanoseconds(Index size);
  static Cost Price(Index size);

  virtual ~ComplexFft() = default;

  // Floats that `in` and `out` must each hold. They are interleaved, aligned and distinct.
  virtual Index buffer_size() const = 0;

  // These may overwrite `in`.
  virtual void Run(Direction direction, float* in, float* out) const = 0;
  void Forward(float* in, float* out) const { Run(Direction::kForward, in, out); }
  void Backward(float* in, float* out) const { Run(Direction::kBackward, in, out); }
};

std::unique_ptr<ComplexFft> MakeFftwFft(Index size);
// For a size with a large prime factor, through transforms of `plan_size`, which is no smaller.
std::unique_ptr<ComplexFft> MakeChirpFft(Index size, Index plan_size);

}  // namespace pghi
