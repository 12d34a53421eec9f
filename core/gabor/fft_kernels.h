// The arithmetic on either side of FFTW.

#pragma once

#include "core/base/index.h"

namespace pghi {

struct FftKernels {
  // out = a * b and out += a * b, for any count.
  void (*window)(const float* a, const float* b, Index count, float* out);
  void (*window_add)(const float* a, const float* b, Index count, float* out);

  // A real signal of 2 * half samples, read as `half` complex ones, has the FFT `packed`
  // (interleaved, with its first value repeated at the end). These convert between that and the
  // signal's spectrum. `roots` is the spectrum line exp(-i pi k / half); half >= 2 * kLanes.
  void (*unpack)(const float* packed, const float* roots, Index half, float* spectrum);
  void (*pack)(const float* spectrum, const float* roots, Index half, float* packed);
  // Unpacks, sets the magnitudes and packs again, without leaving the registers.
  void (*project_packed)(const float* packed, const float* roots, const float* magnitude,
                         Index half, float* projected);

  // out = a * b on `count` interleaved complex values, a multiple of kLanes.
  void (*multiply_interleaved)(const float* a, const float* b, Index count, float* out);
};

const FftKernels& FftMath();

}  // namespace pghi
