#include "core/filterbank/bank_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/filterbank/bank_kernels.cc"
#include <hwy/foreach_target.h>

#include "core/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {
namespace {

void GatherBand(const float* weights, const float* re, const float* im, Index count,
                float* values) {
  for (Index k = 0; k < count; k += Width()) {
    Floats sum_re, sum_im;
    hn::LoadInterleaved2(kF, values + 2 * k, sum_re, sum_im);
    hn::StoreInterleaved2(hn::MulAdd(Get(weights + k), Get(re + k), sum_re),
                          hn::MulAdd(Get(weights + k), Get(im + k), sum_im), kF, values + 2 * k);
  }
}

void SpreadBand(const float* weights, const float* values, float scale, Index count, float* re,
                float* im) {
  for (Index k = 0; k < count; k += Width()) {
    Floats own_re, own_im;
    hn::LoadInterleaved2(kF, values + 2 * k, own_re, own_im);
    const Floats weight = Splat(scale) * Get(weights + k);
    Put(hn::MulAdd(weight, own_re, Get(re + k)), re + k);
    Put(hn::MulAdd(weight, own_im, Get(im + k)), im + k);
  }
}

void CorrectRow(const float* magnitudes, Index count, float* values) {
  for (Index k = 0; k < count; k += Width()) {
    Floats re, im;
    hn::LoadInterleaved2(kF, values + 2 * k, re, im);
    Floats wanted_re = re;
    Floats wanted_im = im;
    Rescale(Get(magnitudes + k), wanted_re, wanted_im);
    hn::StoreInterleaved2(wanted_re - re, wanted_im - im, kF, values + 2 * k);
  }
}

void Accelerate(float momentum, Index count, float* before, float* now) {
  for (Index k = 0; k < count; k += Width()) {
    const Floats value = Get(now + k);
    Put(hn::MulAdd(Splat(momentum), value - Get(before + k), value), now + k);
    Put(value, before + k);
  }
}

void AddProduct(const float* a, const float* b, Index count, float* out) {
  for (Index k = 0; k < count; k += Width())
    Put(hn::MulAdd(Get(a + k), Get(b + k), Get(out + k)), out + k);
}

}  // namespace

const BankKernels* BankTable() {
  static constexpr BankKernels kTable = {GatherBand, SpreadBand, CorrectRow, Accelerate,
                                         AddProduct};
  return &kTable;
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pghi {
HWY_EXPORT(BankTable);
const BankKernels& BankMath() { return *HWY_DYNAMIC_DISPATCH(BankTable)(); }
}  // namespace pghi
#endif
