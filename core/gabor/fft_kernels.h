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

  // Two real signals of any `size` become the parts of one complex signal, and the reverse.
  void (*interleave)(const float* re, const float* im, Index size, float* both);
  void (*deinterleave)(const float* both, Index size, float* re, float* im);
  // Between the FFT of that (interleaved, with its first value repeated at the end) and the first
  // `count` of the two spectra. A missing spectrum is zero.
  void (*separate)(const float* both, Index size, Index count, float* spectra);
  void (*combine)(const float* spectra, Index size, Index count, float* both);

  // out = a * b, or out += a * b, on `count` interleaved complex values, a multiple of kLanes. With
  // a `sign` of -1, b is conjugated.
  void (*multiply)(const float* a, const float* b, float sign, Index count, float* out);
  void (*multiply_add)(const float* a, const float* b, float sign, Index count, float* out);
};

const FftKernels& FftMath();

}  // namespace pghi
