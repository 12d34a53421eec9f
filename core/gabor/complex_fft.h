#pragma once

#include <memory>

#include "core/base/buffer.h"
#include "core/base/cost.h"

struct fftwf_plan_s;

namespace pghi {

// An unscaled complex DFT of any size, and the only user of FFTW. It is immutable, so threads can
// share it.
class ComplexFft {
 public:
  // Takes the plan from a small cache of the sizes used last.
  static std::shared_ptr<const ComplexFft> Get(Index size);

  // The time of one transform, and the cost of its plan with one set of buffers.
  static double Nanoseconds(Index size);
  static Cost Price(Index size);

  explicit ComplexFft(Index size);
  ~ComplexFft();
  ComplexFft(const ComplexFft&) = delete;
  ComplexFft& operator=(const ComplexFft&) = delete;

  // Floats that `in` and `out` must each hold. They are interleaved, aligned and distinct.
  Index buffer_size() const { return 2 * RoundUp(plan_size_ + 1, kLanes); }

  // Both may overwrite `in`.
  void Forward(float* in, float* out) const;
  void Backward(float* in, float* out) const;

 private:
  void PrepareChirp();
  void Conjugate(float* values) const;

  Index size_;
  Index plan_size_;  // Larger than size_ if the DFT is done as a convolution with a chirp.
  fftwf_plan_s* forward_;
  fftwf_plan_s* backward_;
  Buffer<float> chirp_;
  Buffer<float> filter_;
};

}  // namespace pghi
