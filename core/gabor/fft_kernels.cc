#include "core/gabor/fft_kernels.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/gabor/fft_kernels.cc"
#include <hwy/foreach_target.h>

#include "core/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {
namespace {

void Window(const float* HWY_RESTRICT a, const float* HWY_RESTRICT b, Index count,
            float* HWY_RESTRICT out) {
  for (Index t = 0; t < count; ++t) out[t] = a[t] * b[t];
}

void WindowAdd(const float* HWY_RESTRICT a, const float* HWY_RESTRICT b, Index count,
               float* HWY_RESTRICT out) {
  for (Index t = 0; t < count; ++t) out[t] += a[t] * b[t];
}

HWY_INLINE Floats Flip(Floats value) { return hn::Reverse(kF, value); }

// Where the vector of bins half - k, half - k - 1, ... starts in memory.
HWY_INLINE Index Mirror(Index half, Index k) { return half - k - (Width() - 1); }

// Bins k (low) and half - k (high) depend on each other alone. This step converts their packed
// values to twice their spectrum values.
HWY_INLINE void UnpackPair(Floats root_re, Floats root_im, Floats& low_re, Floats& low_im,
                           Floats& high_re, Floats& high_im) {
  const Floats even_re = low_re + high_re;
  const Floats even_im = low_im - high_im;
  const Floats odd_re = low_im + high_im;
  const Floats odd_im = high_re - low_re;
  const Floats turned_re = hn::NegMulAdd(root_im, odd_im, root_re * odd_re);
  const Floats turned_im = hn::MulAdd(root_im, odd_re, root_re * odd_im);
  low_re = even_re + turned_re;
  low_im = even_im + turned_im;
  high_re = even_re - turned_re;
  high_im = turned_im - even_im;
}

// The reverse step, likewise doubled: it is the same one with the root mirrored.
HWY_INLINE void PackPair(Floats root_re, Floats root_im, Floats& low_re, Floats& low_im,
                         Floats& high_re, Floats& high_im) {
  UnpackPair(hn::Neg(root_re), root_im, low_re, low_im, high_re, high_im);
}

HWY_INLINE void LoadPacked(const float* packed, Index half, Index k, Floats& low_re, Floats& low_im,
                           Floats& high_re, Floats& high_im) {
  hn::LoadInterleaved2(kF, packed + 2 * k, low_re, low_im);
  hn::LoadInterleaved2(kF, packed + 2 * Mirror(half, k), high_re, high_im);
  high_re = Flip(high_re);
  high_im = Flip(high_im);
}

HWY_INLINE void StorePacked(Floats low_re, Floats low_im, Floats high_re, Floats high_im,
                            Index half, Index k, float* packed) {
  hn::StoreInterleaved2(low_re, low_im, kF, packed + 2 * k);
  hn::StoreInterleaved2(Flip(high_re), Flip(high_im), kF, packed + 2 * Mirror(half, k));
}

void Unpack(const float* packed, const float* roots, Index half, float* spectrum) {
  const Index stride = StrideFor(half + 1);
  std::fill_n(spectrum + stride - kLanes, kLanes, 0.0F);
  std::fill_n(spectrum + 2 * stride - kLanes, kLanes, 0.0F);
  const Floats scale = Splat(0.5F);
  for (Index k = 0; 2 * k <= half; k += Width()) {
    Floats low_re, low_im, high_re, high_im;
    LoadPacked(packed, half, k, low_re, low_im, high_re, high_im);
    UnpackPair(Get(roots + k), Get(roots + stride + k), low_re, low_im, high_re, high_im);
    Put(low_re * scale, spectrum + k);
    Put(low_im * scale, spectrum + stride + k);
    Put(Flip(high_re * scale), spectrum + Mirror(half, k));
    Put(Flip(high_im * scale), spectrum + stride + Mirror(half, k));
  }
}

void Pack(const float* spectrum, const float* roots, Index half, float* packed) {
  const Index stride = StrideFor(half + 1);
  for (Index k = 0; 2 * k <= half; k += Width()) {
    Floats low_re = Get(spectrum + k);
    Floats low_im = Get(spectrum + stride + k);
    Floats high_re = Flip(Get(spectrum + Mirror(half, k)));
    Floats high_im = Flip(Get(spectrum + stride + Mirror(half, k)));
    PackPair(Get(roots + k), Get(roots + stride + k), low_re, low_im, high_re, high_im);
    StorePacked(low_re, low_im, high_re, high_im, half, k, packed);
  }
  // A real signal has no imaginary part in its first and last bins.
  packed[0] = spectrum[0] + spectrum[half];
  packed[1] = spectrum[0] - spectrum[half];
}

void ProjectPacked(const float* packed, const float* roots, const float* magnitude, Index half,
                   float* projected) {
  const Index stride = StrideFor(half + 1);
  for (Index k = 0; 2 * k <= half; k += Width()) {
    // Half of this line is read backward, which the processor does not foresee, so fetch the next.
    hwy::Prefetch(magnitude + stride + 2 * k);
    hwy::Prefetch(magnitude + stride + 2 * k + Width());
    const Floats root_re = Get(roots + k);
    const Floats root_im = Get(roots + stride + k);
    Floats low_re, low_im, high_re, high_im;
    LoadPacked(packed, half, k, low_re, low_im, high_re, high_im);
    UnpackPair(root_re, root_im, low_re, low_im, high_re, high_im);
    Rescale(Get(magnitude + k), low_re, low_im);
    Rescale(Flip(Get(magnitude + Mirror(half, k))), high_re, high_im);
    PackPair(root_re, root_im, low_re, low_im, high_re, high_im);
    StorePacked(low_re, low_im, high_re, high_im, half, k, projected);
  }
}

void MultiplyInterleaved(const float* a, const float* b, Index count, float* out) {
  for (Index k = 0; k < count; k += Width()) {
    Floats a_re, a_im, b_re, b_im;
    hn::LoadInterleaved2(kF, a + 2 * k, a_re, a_im);
    hn::LoadInterleaved2(kF, b + 2 * k, b_re, b_im);
    hn::StoreInterleaved2(hn::NegMulAdd(a_im, b_im, a_re * b_re),
                          hn::MulAdd(a_im, b_re, a_re * b_im), kF, out + 2 * k);
  }
}

}  // namespace

const FftKernels* FftTable() {
  static constexpr FftKernels kTable = {Window, WindowAdd,     Unpack,
                                        Pack,   ProjectPacked, MultiplyInterleaved};
  return &kTable;
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pghi {
HWY_EXPORT(FftTable);
const FftKernels& FftMath() { return *HWY_DYNAMIC_DISPATCH(FftTable)(); }
}  // namespace pghi
#endif
