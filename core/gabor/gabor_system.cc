#include "core/gabor/gabor_system.h"

#include "core/base/fail.h"

namespace pghi {

GaborSystem::GaborSystem(const WindowShape& window, Index fft_size, Index hop, Context& context)
    : fft_size(fft_size),
      hop(hop),
      bins(fft_size / 2 + 1),
      stride(StrideFor(bins)),
      gamma(window.gamma),
      delay_correction(CorrectDelay(window, hop)) {
  const Index length = std::ssize(window.samples);
  const auto dual = CanonicalDual(window.samples, fft_size, hop, context);
  if (!dual) {
    Fail("transform.window_length",
         "a window of {} samples has no stable inverse with FFT size {} and hop {}; use a larger "
         "FFT, a smaller hop or a shorter window",
         length, fft_size, hop);
  }
  span = std::ssize(*dual);
  margin = (span - length) / 2;
  const Index middle = length / 2;
  origin = margin + middle;
  axis_offset = window.axis - static_cast<double>(middle);
  synthesis.Resize(span);
  std::ranges::copy(*dual, synthesis.data());
  analysis.Zero(span);
  std::ranges::copy(window.samples, &analysis[margin]);
}

}  // namespace pghi
