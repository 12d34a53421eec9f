#include "core/values/phase_convention.h"

#include "core/simd/line_kernels.h"

namespace pghi {

PhaseConvention::PhaseConvention(const Framing& framing)
    : framing_(framing),
      stride_(framing.stride()),
      ramp_(2 * stride_),
      ones_(stride_),
      phase_(stride_) {
  std::fill_n(ones_.data(), stride_, 1.0F);
}

void PhaseConvention::Shift(Index samples, const float* spectrum, float* out) {
  const Index size = framing_.fft_size();
  samples = Mod(samples, size);
  if (samples != samples_) {
    samples_ = samples;
    // Turns per bin as a 64-bit fraction, which stays exact to 32 bits over any number of bins.
    const auto step = static_cast<uint64_t>((static_cast<__uint128_t>(samples) << 64) / size);
    for (Index k = 0; k < stride_; ++k) phase_[k] = (k * step + (uint64_t{1} << 31)) >> 32;
    LineMath().polar(ones_.data(), phase_.data(), stride_, ramp_.data());
  }
  LineMath().multiply(spectrum, ramp_.data(), stride_, out);
}

}  // namespace pghi
