#include "core/gabor/frame_fft.h"

#include "core/base/prefetch.h"
#include "core/gabor/fft_kernels.h"

namespace pghi {
namespace {

// Cuts samples [begin, end) of the span into runs that are contiguous in the FFT's buffer, where
// the origin comes first. Calls visit(sample, position in the buffer, count).
template <typename Visit>
void ForEachRun(const GaborSystem& system, Index begin, Index end, const Visit& visit) {
  Index position = Mod(begin - system.origin, system.fft_size);
  for (Index t = begin; t < end; position = 0) {
    const Index count = std::min(end - t, system.fft_size - position);
    visit(t, position, count);
    t += count;
  }
}

}  // namespace

FrameFft::FrameFft(const GaborSystem& system)
    : system_(system),
      fft_(system.fft_size),
      spectra_(2 * AtOnce(system) * system.stride),
      lines_(3 * system.stride),
      samples_(system.span) {}

double FrameFft::Nanoseconds(const GaborSystem& system) {
  const Index size = RealFft::ComplexSize(system.fft_size);
  // Two frames must also be joined and parted.
  return ComplexFft::Nanoseconds(size) + 0.2 * Real(AtOnce(system) * system.span) +
         (AtOnce(system) > 1 ? 1.5 * Real(size) : 0);
}

Cost FrameFft::Price(const GaborSystem& system) {
  return ComplexFft::Price(RealFft::ComplexSize(system.fft_size)) +
         Cost{Real(40 * system.stride + 4 * system.span) + 2e3};
}

void FrameFft::Fold(const float* samples, const float* window, float* folded) const {
  const bool fills_buffer = system_.span == system_.fft_size;
  if (!fills_buffer) std::fill_n(folded, system_.fft_size, 0.0F);
  const auto apply = fills_buffer ? FftMath().window : FftMath().window_add;
  ForEachRun(system_, system_.margin, system_.span - system_.margin,
             [&](Index t, Index position, Index count) {
               apply(samples + t, window + t, count, folded + position);
             });
  Prefetch(samples, system_.span, system_.hop);
}

void FrameFft::UnfoldAdd(const float* folded, const float* window, float* sum) const {
  ForEachRun(system_, 0, system_.span, [&](Index t, Index position, Index count) {
    FftMath().window_add(folded + position, window + t, count, sum + t);
  });
}

void FrameFft::Analyze(const float* samples, float* spectra, Index count, const float* window) {
  if (window == nullptr) window = system_.analysis.data();
  for (Index i = 0; i < count; ++i) Fold(samples + i * system_.hop, window, fft_.samples(i));
  fft_.Forward(count, spectra);
}

void FrameFft::SynthesizeAdd(const float* spectra, float* sum, Index count, const float* window) {
  if (window == nullptr) window = system_.synthesis.data();
  fft_.Backward(count, spectra);
  for (Index i = 0; i < count; ++i) UnfoldAdd(fft_.samples(i), window, sum + i * system_.hop);
}

void FrameFft::ProjectAdd(const float* samples, const float* magnitude, float* sum) {
  Fold(samples, system_.analysis.data(), fft_.samples());
  fft_.Project(magnitude);
  UnfoldAdd(fft_.samples(), system_.synthesis.data(), sum);
}

void FrameFft::ScaleAdd(const float* samples, FunctionRef<void(float*)> find_gains, float* sum) {
  Fold(samples, system_.analysis.data(), fft_.samples());
  fft_.ForwardMagnitudes(lines());
  find_gains(lines());
  fft_.BackwardScaled(lines() + system_.stride);
  UnfoldAdd(fft_.samples(), system_.synthesis.data(), sum);
}

}  // namespace pghi
