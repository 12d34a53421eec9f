// The inner loops of a filter bank. Each count is a multiple of kLanes. A row's `values` are
// complex and interleaved, as an FFT takes them, and the others have their parts apart.

#pragma once

#include "core/base/index.h"

namespace pghi {

template <typename Float>
struct Parts {
  Float* re;
  Float* im;
};

struct BankKernels {
  // values += weights * spectrum
  void (*gather)(Parts<const float> weights, Parts<const float> spectrum, Index count,
                 float* values);
  // spectrum += scale * conjugate(weights) * values
  void (*spread)(Parts<const float> weights, const float* values, float scale, Index count,
                 Parts<float> spectrum);
  // Replaces each value by what must be added to it, for it to have that magnitude.
  void (*correct)(const float* magnitudes, Index count, float* values);
  // out += a * b, on real numbers.
  void (*add_product)(const float* a, const float* b, Index count, float* out);
};

const BankKernels& BankMath();

}  // namespace pghi
