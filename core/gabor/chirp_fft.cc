// Bluestein's transform: a DFT of any size as a convolution.
//
// With the chirp c[t] = exp(-i pi t^2 / size), the DFT of x is c times the convolution of c x with
// the conjugate of c. That needs a circle of twice the plan's size. But half of the input there is
// zero and half of the output is not wanted, so the circle's even bins and its odd ones make two
// convolutions of the plan's size. For the odd ones, the chirps are shifted by half a bin.

#include <array>
#include <complex>
#include <numbers>

#include "core/gabor/complex_fft.h"
#include "core/gabor/fft_kernels.h"

namespace pghi {
namespace {

using Complex = std::complex<double>;

Complex Root(Index turns, Index of) {
  return std::polar(1.0, -2 * std::numbers::pi * Real(turns % of) / Real(of));
}

void Add(Complex value, Index at, Buffer<float>& values) {
  values[2 * at] += static_cast<float>(value.real());
  values[2 * at + 1] += static_cast<float>(value.imag());
}

class ChirpFft final : public ComplexFft {
 public:
  ChirpFft(Index size, Index plan_size)
      : size_(size),
        plan_size_(plan_size),
        plain_(MakeFftwFft(plan_size)),
        halves_{Prepare(0), Prepare(1)} {}

  // The second half of each is scratch.
  Index buffer_size() const override { return 4 * (plan_size_ + kLanes); }

 private:
  // The factors of one of the two convolutions.
  struct Half {
    Buffer<float> before;
    Buffer<float> filter;
    Buffer<float> after;
  };

  Half Prepare(Index half_bins) const {
    Half half;
    Buffer<float> taps;
    for (Buffer<float>* values : {&half.before, &half.filter, &half.after, &taps})
      values->Zero(2 * plan_size_);
    for (Index t = 0; t < size_; ++t) {
      const Complex chirp = Root(t * t, 2 * size_);
      const Complex shift = Root(half_bins * t, 2 * plan_size_);
      Add(chirp * shift, t, half.before);
      Add(chirp * std::conj(shift), t, half.after);
      const Complex tap = std::conj(chirp) / Real(2 * plan_size_);
      Add(tap * shift, t, taps);
      if (t > 0) Add(tap * std::conj(shift), plan_size_ - t, taps);
    }
    plain_->Run(Direction::kForward, taps.data(), half.filter.data());
    return half;
  }

  // The backward transform is the conjugate of the forward one in every step.
  void Run(Direction direction, float* in, float* out) const override {
    const FftKernels& math = FftMath();
    const auto sign = static_cast<float>(direction);
    const Direction back = sign > 0 ? Direction::kBackward : Direction::kForward;
    float* const time = in + buffer_size() / 2;
    float* const frequency = out + buffer_size() / 2;
    std::fill(in + 2 * size_, in + 2 * plan_size_, 0.0F);
    for (const Half& half : halves_) {
      math.multiply(in, half.before.data(), sign, plan_size_, time);
      plain_->Run(direction, time, frequency);
      math.multiply(frequency, half.filter.data(), sign, plan_size_, frequency);
      plain_->Run(back, frequency, time);
      const auto multiply = &half == halves_.data() ? math.multiply : math.multiply_add;
      multiply(time, half.after.data(), sign, RoundUp(size_, kLanes), out);
    }
  }

  Index size_;
  Index plan_size_;
  std::unique_ptr<ComplexFft> plain_;
  std::array<Half, 2> halves_;
};

}  // namespace

std::unique_ptr<ComplexFft> MakeChirpFft(Index size, Index plan_size) {
  return std::make_unique<ChirpFft>(size, plan_size);
}

}  // namespace pghi
