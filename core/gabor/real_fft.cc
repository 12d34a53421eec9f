#include "core/gabor/real_fft.h"

#include <cmath>
#include <numbers>

#include "core/base/prefetch.h"
#include "core/gabor/fft_kernels.h"

namespace pghi {

RealFft::RealFft(Index size)
    : size_(size),
      stride_(StrideFor(size / 2 + 1)),
      fft_(ComplexFft::Get(ComplexSize(size))),
      time_(fft_->buffer_size()),
      frequency_(fft_->buffer_size()) {
  if (!halved()) return;
  rotation_ = MirrorRotations(size / 2);
  roots_.Zero(2 * stride_);
  for (Index k = 0; k < size / 4 + kLanes; ++k) {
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

void RealFft::Forward(Index count, float* spectra) {
  if (halved()) {
    ForwardPacked();
    return FftMath().unpack(frequency_.data(), roots_.data(), size_ / 2, spectra);
  }
  if (count == 1) std::fill_n(samples(1), size_, 0.0F);
  FftMath().interleave(samples(0), samples(1), size_, frequency_.data());
  fft_->Forward(frequency_.data(), time_.data());
  time_[2 * size_] = time_[0];
  time_[2 * size_ + 1] = time_[1];
  FftMath().separate(time_.data(), size_, count, spectra);
}

void RealFft::Backward(Index count, const float* spectra) {
  if (halved()) {
    FftMath().pack(spectra, roots_.data(), size_ / 2, frequency_.data());
    Prefetch(spectra, 2 * stride_, 2 * stride_);
    return fft_->Backward(frequency_.data(), time_.data());
  }
  FftMath().combine(spectra, size_, count, time_.data());
  fft_->Backward(time_.data(), frequency_.data());
  FftMath().deinterleave(frequency_.data(), size_, samples(0), samples(1));
}

void RealFft::Project(const float* magnitude) {
  ForwardPacked();
  MirrorMath().project(packed(), magnitude);
  fft_->Backward(frequency_.data(), time_.data());
}

void RealFft::ForwardMagnitudes(float* magnitude) {
  ForwardPacked();
  std::fill_n(magnitude + stride_ - kLanes, kLanes, 0.0F);
  MirrorMath().measure(packed(), magnitude);
}

void RealFft::BackwardScaled(const float* gain) {
  MirrorMath().scale(packed(), gain);
  fft_->Backward(frequency_.data(), time_.data());
}

}  // namespace pghi
