#pragma once

#include <memory>

#include "core/base/buffer.h"
#include "core/gabor/complex_fft.h"
#include "core/gabor/mirror_kernels.h"

namespace pghi {

// An unscaled real DFT with its own scratch memory, for one thread.
//
// An even size runs as a complex transform of half the size, which with Debian's FFTW takes a
// third of the time of its real transforms. Any other size takes two signals for the price of one,
// as the real and the imaginary part of a complex one.
class RealFft {
 public:
  explicit RealFft(Index size);

  // The size of the complex transform that does the work, and how many signals it takes.
  static Index ComplexSize(Index size) {
    return size % 2 == 0 && size >= 4 * kLanes ? size / 2 : size;
  }
  static Index AtOnce(Index size) { return ComplexSize(size) < size ? 1 : 2; }

  // The `size` samples of a signal, which Forward reads and destroys, and which Backward writes.
  float* samples(Index signal = 0) { return time_.data() + signal * fft_->buffer_size() / 2; }

  // The spectra of `count` signals, up to AtOnce, are consecutive lines of Coefficients.
  void Forward(Index count, float* spectra);
  void Backward(Index count, const float* spectra);

  // These are quicker ways from samples to samples, for sizes that take one signal at once.
  // Forward, then the given magnitudes with the phase found, then Backward.
  void Project(const float* magnitude);
  // Forward to a line of magnitudes alone, and then Backward with a gain for each bin.
  void ForwardMagnitudes(float* magnitude);
  void BackwardScaled(const float* gain);

 private:
  bool halved() const { return AtOnce(size_) == 1; }
  PackedSpectrum packed() { return {frequency_.data(), rotation_.data(), size_ / 2}; }
  void ForwardPacked();

  Index size_;
  Index stride_;
  std::shared_ptr<const ComplexFft> fft_;
  Buffer<float> roots_;
  Buffer<float> rotation_;
  Buffer<float> time_;
  Buffer<float> frequency_;
};

}  // namespace pghi
