// Single-pass spectrogram inversion (Beauregard, Harish and Wyse, 2015): each spectral peak
// advances at its interpolated frequency, and the bins on its slopes share its phase.

#include <cmath>

#include "core/simd/line_kernels.h"
#include "core/solve/methods.h"

namespace pghi {
namespace {

class Spsi final : public Solver {
 public:
  Index Run(const Problem& problem, Coefficients& coefficients) override {
    const Index stride = coefficients.stride();
    phase_.Zero(stride);
    logs_.Resize(stride);
    for (Index frame = 0; frame < problem.frames(); ++frame) {
      problem.context().Poll();
      LineMath().log(problem.magnitudes[frame], 1e-30F, stride, logs_.data());
      Advance(problem.system());
      LineMath().polar(problem.magnitudes[frame], phase_.data(), stride, coefficients[frame]);
      if (problem.Known(frame) != nullptr) {
        problem.ImposeKnown(frame, coefficients[frame]);
        LineMath().angle(coefficients[frame], stride, phase_.data());
      }
    }
    return 0;
  }

  Cost Price(const Workload& work) const override { return {8 * work.stride, 15 * work.cells()}; }

 private:
  static uint32_t Fixed(double turns) { return static_cast<uint32_t>(std::llrint(turns * 0x1p32)); }

  void Advance(const GaborSystem& system) {
    const auto size = static_cast<double>(system.fft_size);
    const double turns_per_bin = static_cast<double>(system.hop) / size;
    const uint32_t tilt = Fixed(-system.axis_offset / size);
    const float* const level = logs_.data();
    for (Index peak = 1; peak + 1 < system.bins; ++peak) {
      const float rise = level[peak] - level[peak - 1];
      const float fall = level[peak] - level[peak + 1];
      if (rise <= 0 || fall <= 0) continue;
      const double frequency = static_cast<double>(peak) + 0.5 * (rise - fall) / (rise + fall);
      phase_[peak] += Fixed(turns_per_bin * frequency);
      for (Index k = peak; k > 0 && level[k - 1] < level[k]; --k) phase_[k - 1] = phase_[k] - tilt;
      for (; peak + 1 < system.bins && level[peak + 1] < level[peak]; ++peak) {
        phase_[peak + 1] = phase_[peak] + tilt;
      }
    }
  }

  Buffer<uint32_t> phase_;
  Buffer<float> logs_;
};

}  // namespace

std::unique_ptr<Solver> MakeSpsi() { return std::make_unique<Spsi>(); }

}  // namespace pghi
