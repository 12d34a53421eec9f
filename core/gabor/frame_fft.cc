#include "core/gabor/frame_fft.h"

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
      spectrum_(2 * system.stride),
      lines_(2 * system.stride),
      samples_(system.span) {}

double FrameFft::Nanoseconds(const GaborSystem& system) {
  const Index size = RealFft::ComplexSize(system.fft_size);
  // An odd size is spread over the complex buffer by scalar code.
  return ComplexFft::Nanoseconds(size) + 0.2 * Real(system.span) +
         (size == system.fft_size ? 3 * Real(size) : 0);
}

Cost FrameFft::Price(const GaborSystem& system) {
  return ComplexFft::Price(RealFft::ComplexSize(system.fft_size)) +
         Cost{Real(32 * system.stride + 4 * system.span) + 2e3};
}

void FrameFft::Fold(const float* samples, const float* window) {
  const bool fills_buffer = system_.span == system_.fft_size;
  if (!fills_buffer) std::fill_n(fft_.samples(), system_.fft_size, 0.0F);
  const auto apply = fills_buffer ? FftMath().window : FftMath().window_add;
  ForEachRun(system_, system_.margin, system_.span - system_.margin,
             [&](Index t, Index position, Index count) {
               apply(samples + t, window + t, count, fft_.samples() + position);
             });
}

void FrameFft::UnfoldAdd(const float* window, float* sum) {
  ForEachRun(system_, 0, system_.span, [&](Index t, Index position, Index count) {
    FftMath().window_add(fft_.samples() + position, window + t, count, sum + t);
  });
}

void FrameFft::Analyze(const float* samples, float* spectrum, const float* window) {
  Fold(samples, window != nullptr ? window : system_.analysis.data());
  fft_.Forward(spectrum);
}

void FrameFft::SynthesizeAdd(const float* spectrum, float* sum, const float* window) {
  fft_.Backward(spectrum);
  UnfoldAdd(window != nullptr ? window : system_.synthesis.data(), sum);
}

void FrameFft::ProjectAdd(const float* samples, const float* magnitude, float* sum) {
  Fold(samples, system_.analysis.data());
  fft_.Project(magnitude);
  UnfoldAdd(system_.synthesis.data(), sum);
}

}  // namespace pghi
