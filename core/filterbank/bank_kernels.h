// The inner loops of a filter bank. Each count is a multiple of kLanes. A row's `values` are
// complex and interleaved, as an FFT takes them, and a spectrum has its parts apart.

#pragma once

#include "core/base/index.h"

namespace pghi {

struct BankKernels {
  // values += weights * (re + i im)
  void (*gather)(const float* weights, const float* re, const float* im, Index count,
                 float* values);
  // re + i im += scale * weights * values
  void (*spread)(const float* weights, const float* values, float scale, Index count, float* re,
                 float* im);
  // Replaces each value by what must be added to it, for it to have that magnitude.
  void (*correct)(const float* magnitudes, Index count, float* values);
  // now += momentum * (now - before), and `before` becomes what `now` was, on real numbers.
  void (*accelerate)(float momentum, Index count, float* before, float* now);
  // out += a * b, on real numbers.
  void (*add_product)(const float* a, const float* b, Index count, float* out);
};

const BankKernels& BankMath();

}  // namespace pghi
