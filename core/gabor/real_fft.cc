#include "core/gabor/real_fft.h"

#include <cmath>
#include <numbers>

#include "core/gabor/fft_kernels.h"
#include "core/simd/line_kernels.h"

namespace pghi {

RealFft::RealFft(Index size)
    : size_(size),
      stride_(StrideFor(size / 2 + 1)),
      fft_(ComplexFft::Get(ComplexSize(size))),
      roots_(2 * stride_),
      time_(fft_->buffer_size()),
      frequency_(fft_->buffer_size()),
      spare_(std::max(2 * stride_, fft_->buffer_size())) {
  for (Index k = 0; halved() && k < size / 4 + kLanes; ++k) {
    const double angle = -2 * std::numbers::pi * static_cast<double>(k) / static_cast<double>(size);
    roots_[k] = static_cast<float>(std::cos(angle));
    roots_[stride_ + k] = static_cast<float>(std::sin(angle));
  }
}

void RealFft::ForwardPacked() {
  fft_->Forward(time_.data(), frequency_.data());
  frequency_[size_] = frequency_[0];
  frequency_[size_ + 1] = frequency_[1];
}

void RealFft::Forward(float* spectrum) {
  if (halved()) {
    ForwardPacked();
    return FftMath().unpack(frequency_.data(), roots_.data(), size_ / 2, spectrum);
  }
  for (Index t = 0; t < size_; ++t) {
    frequency_[2 * t] = time_[t];
    frequency_[2 * t + 1] = 0;
  }
  fft_->Forward(frequency_.data(), time_.data());
  std::fill_n(spectrum, 2 * stride_, 0.0F);
  for (Index k = 0; k <= size_ / 2; ++k) {
    spectrum[k] = time_[2 * k];
    spectrum[stride_ + k] = 2 * k % size_ == 0 ? 0 : time_[2 * k + 1];
  }
}

void RealFft::Backward(const float* spectrum) {
  if (halved()) {
    FftMath().pack(spectrum, roots_.data(), size_ / 2, frequency_.data());
    return fft_->Backward(frequency_.data(), time_.data());
  }
  for (Index k = 0; k < size_; ++k) {
    const bool mirrored = 2 * k > size_;
    const Index bin = mirrored ? size_ - k : k;
    time_[2 * k] = spectrum[bin];
    time_[2 * k + 1] = mirrored ? -spectrum[stride_ + bin] : spectrum[stride_ + bin];
  }
  fft_->Backward(time_.data(), frequency_.data());
  for (Index t = 0; t < size_; ++t) time_[t] = frequency_[2 * t];
}

void RealFft::Project(const float* magnitude) {
  if (halved()) {
    ForwardPacked();
    FftMath().project_packed(frequency_.data(), roots_.data(), magnitude, size_ / 2, spare_.data());
    return fft_->Backward(spare_.data(), time_.data());
  }
  Forward(spare_.data());
  LineMath().project(magnitude, stride_, spare_.data());
  Backward(spare_.data());
}

}  // namespace pghi
