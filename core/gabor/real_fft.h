#pragma once

#include <memory>

#include "core/base/buffer.h"
#include "core/gabor/complex_fft.h"

namespace pghi {

// An unscaled real DFT with its own scratch memory, for one thread.
//
// An even size runs as a complex transform of half the size, which with Debian's FFTW takes a
// third of the time of its real transforms.
class RealFft {
 public:
  explicit RealFft(Index size);

  // The size of the complex transform that does the work.
  static Index ComplexSize(Index size) {
    return size % 2 == 0 && size >= 4 * kLanes ? size / 2 : size;
  }

  // The `size` samples that Forward reads and destroys, and that Backward writes.
  float* samples() { return time_.data(); }

  void Forward(float* spectrum);
  void Backward(const float* spectrum);

  // Forward, then the given magnitudes with the phase found, then Backward.
  void Project(const float* magnitude);

 private:
  bool halved() const { return ComplexSize(size_) < size_; }
  void ForwardPacked();

  Index size_;
  Index stride_;
  std::shared_ptr<const ComplexFft> fft_;
  Buffer<float> roots_;
  Buffer<float> time_;
  Buffer<float> frequency_;
  Buffer<float> spare_;
};

}  // namespace pghi
