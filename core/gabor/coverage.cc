#include "core/gabor/edges.h"

namespace pghi {

Coverage::Coverage(const GaborSystem& system, Index shift)
    : hop_(system.hop), sums_(RoundUp(system.span, system.hop)) {
  for (Index t = 0; t < std::ssize(sums_); ++t) {
    if (t >= hop_) sums_[t] = sums_[t - hop_];
    if (t < system.span && t + shift >= 0 && t + shift < system.span) {
      sums_[t] +=
          static_cast<double>(system.fft_size) * system.synthesis[t] * system.analysis[t + shift];
    }
  }
}

double Coverage::Endless(Index position) const {
  if (position < 0) return 0;
  const Index size = std::ssize(sums_);
  return sums_[position < size ? position : size - hop_ + position % hop_];
}

}  // namespace pghi
