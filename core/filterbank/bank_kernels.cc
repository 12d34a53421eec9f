#include "core/filterbank/bank_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/filterbank/bank_kernels.cc"
#include <hwy/foreach_target.h>

#include "core/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {
namespace {

void GatherBand(Parts<const float> weights, Parts<const float> spectrum, Index count,
                float* values) {
  for (Index k = 0; k < count; k += Width()) {
    Floats sum_re, sum_im;
    hn::LoadInterleaved2(kF, values + 2 * k, sum_re, sum_im);
    const Floats a = Get(weights.re + k);
    const Floats b = Get(weights.im + k);
    const Floats re = Get(spectrum.re + k);
    const Floats im = Get(spectrum.im + k);
    hn::StoreInterleaved2(hn::NegMulAdd(b, im, hn::MulAdd(a, re, sum_re)),
                          hn::MulAdd(b, re, hn::MulAdd(a, im, sum_im)), kF, values + 2 * k);
  }
}

void SpreadBand(Parts<const float> weights, const float* values, float scale, Index count,
                Parts<float> spectrum) {
  for (Index k = 0; k < count; k += Width()) {
    Floats re, im;
    hn::LoadInterleaved2(kF, values + 2 * k, re, im);
    const Floats a = Splat(scale) * Get(weights.re + k);
    const Floats b = Splat(scale) * Get(weights.im + k);
    Put(hn::MulAdd(b, im, hn::MulAdd(a, re, Get(spectrum.re + k))), spectrum.re + k);
    Put(hn::NegMulAdd(b, re, hn::MulAdd(a, im, Get(spectrum.im + k))), spectrum.im + k);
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

void AddProduct(const float* a, const float* b, Index count, float* out) {
  for (Index k = 0; k < count; k += Width())
    Put(hn::MulAdd(Get(a + k), Get(b + k), Get(out + k)), out + k);
}

}  // namespace

const BankKernels* BankTable() {
  static constexpr BankKernels kTable = {GatherBand, SpreadBand, CorrectRow, AddProduct};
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
