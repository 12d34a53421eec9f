#include "core/gabor/fft_kernels.h"

#include <algorithm>
#include <array>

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

void Interleave(const float* HWY_RESTRICT re, const float* HWY_RESTRICT im, Index size,
                float* HWY_RESTRICT both) {
  for (Index t = 0; t < size; ++t) {
    both[2 * t] = re[t];
    both[2 * t + 1] = im[t];
  }
}

void Deinterleave(const float* HWY_RESTRICT both, Index size, float* HWY_RESTRICT re,
                  float* HWY_RESTRICT im) {
  for (Index t = 0; t < size; ++t) {
    re[t] = both[2 * t];
    im[t] = both[2 * t + 1];
  }
}

// The first spectrum is (Z[k] + conj Z[size - k]) / 2, and the second their difference over 2i.
void Separate(const float* both, Index size, Index count, float* spectra) {
  const Index bins = size / 2 + 1;
  const Index stride = StrideFor(bins);
  const Floats half = Splat(0.5F);
  Index k = 0;
  for (; k + Width() <= bins; k += Width()) {
    Floats low_re, low_im, high_re, high_im;
    LoadPacked(both, size, k, low_re, low_im, high_re, high_im);
    Put((low_re + high_re) * half, spectra + k);
    Put((low_im - high_im) * half, spectra + stride + k);
    if (count == 1) continue;
    Put((low_im + high_im) * half, spectra + 2 * stride + k);
    Put((high_re - low_re) * half, spectra + 3 * stride + k);
  }
  for (; k < bins; ++k) {
    const float* const low = both + 2 * k;
    const float* const high = both + 2 * (size - k);
    const std::array sums = {low[0] + high[0], low[1] - high[1], low[1] + high[1],
                             high[0] - low[0]};
    for (Index part = 0; part < 2 * count; ++part) spectra[part * stride + k] = sums[part] / 2;
  }
  for (Index part = 0; part < 2 * count; ++part)
    std::fill(spectra + part * stride + bins, spectra + (part + 1) * stride, 0.0F);
}

void Combine(const float* spectra, Index size, Index count, float* both) {
  const Index stride = StrideFor(size / 2 + 1);
  const auto part = [&](Index index, Index k) {
    return index < 2 * count ? spectra[index * stride + k] : 0;
  };
  Index k = 1;
  for (; 2 * (k + Width()) <= size; k += Width()) {
    const Floats re = Get(spectra + k);
    const Floats im = Get(spectra + stride + k);
    const Floats other_re = count > 1 ? Get(spectra + 2 * stride + k) : hn::Zero(kF);
    const Floats other_im = count > 1 ? Get(spectra + 3 * stride + k) : hn::Zero(kF);
    StorePacked(re - other_im, im + other_re, re + other_im, other_re - im, size, k, both);
  }
  for (; 2 * k < size; ++k) {
    both[2 * k] = part(0, k) - part(3, k);
    both[2 * k + 1] = part(1, k) + part(2, k);
    both[2 * (size - k)] = part(0, k) + part(3, k);
    both[2 * (size - k) + 1] = part(2, k) - part(1, k);
  }
  // A bin that is its own mirror image is real.
  for (const Index real : {Index{0}, size % 2 == 0 ? size / 2 : 0}) {
    both[2 * real] = part(0, real);
    both[2 * real + 1] = part(2, real);
  }
}

template <bool Adds>
void MultiplyComplex(const float* a, const float* b, float sign, Index count, float* out) {
#if HWY_TARGET == HWY_SCALAR
  for (Index i = 0; i < 2 * count; i += 2) {
    const float re = a[i] * b[i] - a[i + 1] * b[i + 1] * sign;
    const float im = a[i + 1] * b[i] + a[i] * b[i + 1] * sign;
    out[i] = Adds ? out[i] + re : re;
    out[i + 1] = Adds ? out[i + 1] + im : im;
  }
#else
  const Floats signs = hn::OddEven(Splat(sign), Splat(-sign));
  for (Index i = 0; i < 2 * count; i += Width()) {
    const Floats value = Get(a + i);
    const Floats re = hn::DupEven(Get(b + i));
    const Floats straight = Adds ? hn::MulAdd(value, re, Get(out + i)) : value * re;
    Put(hn::MulAdd(hn::Reverse2(kF, value), hn::DupOdd(Get(b + i)) * signs, straight), out + i);
  }
#endif
}

}  // namespace

const FftKernels* FftTable() {
  static constexpr FftKernels kTable = {Window,
                                        WindowAdd,
                                        Unpack,
                                        Pack,
                                        Interleave,
                                        Deinterleave,
                                        Separate,
                                        Combine,
                                        MultiplyComplex<false>,
                                        MultiplyComplex<true>};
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
