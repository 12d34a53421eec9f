#pragma once

#include "core/base/index.h"

struct fftwf_plan_s;

namespace pghi {

// A direction's value is what the imaginary parts of the forward transform's factors are
// multiplied by.
enum class Direction { kForward = 1, kBackward = -1 };

// FFTW's plans for both directions of an unscaled complex DFT, and the only user of FFTW. It is
// immutable, so threads can share it.
class FftwPlans {
 public:
  explicit FftwPlans(Index size);
  ~FftwPlans();
  FftwPlans(const FftwPlans&) = delete;
  FftwPlans& operator=(const FftwPlans&) = delete;

  // The values are interleaved, and the two places aligned and distinct.
  void Run(Direction direction, float* in, float* out) const;

 private:
  fftwf_plan_s* forward_;
  fftwf_plan_s* backward_;
};

}  // namespace pghi
