// The two starts that the paper compares PGHI with. Both go through the frames once, and unwrap the
// phase by a model of the sound.
//
// Single-pass spectrogram inversion (Beauregard, Harish and Wyse, 2015) takes all sound for steady
// tones. A spectral peak whose interpolated bin is m0 advances from frame to frame by
//
//   phase(m, n) = phase(m, n - 1) + 2 pi a m0 / M                                  (equation 34)
//
// and the bins on its slopes share its phase. The onsets start (after Magron, Badeau and David,
// 2015) does the same, but gives the cells of each onset the phase of an impulse (impulses.h).

#include <optional>

#include "core/simd/line_kernels.h"
#include "core/solve/methods.h"
#include "core/solve/starts/gradient.h"
#include "core/solve/starts/impulses.h"

namespace pghi {
namespace {

// Equation 34, for one frame whose log-magnitudes are `level`.
void AdvanceTones(const GaborSystem& system, const float* level, uint32_t* phase) {
  const double turns_per_bin = Real(system.hop) / Real(system.fft_size);
  const uint32_t tilt = FixedTurns(-system.axis_offset / Real(system.fft_size));
  for (Index peak = 1; peak + 1 < system.bins; ++peak) {
    const float rise = level[peak] - level[peak - 1];
    const float fall = level[peak] - level[peak + 1];
    if (rise <= 0 || fall <= 0) continue;
    phase[peak] += FixedTurns(turns_per_bin * (Real(peak) + TopOfParabola(rise, fall)));
    for (Index k = peak; k > 0 && level[k - 1] < level[k]; --k) phase[k - 1] = phase[k] - tilt;
    for (; peak + 1 < system.bins && level[peak + 1] < level[peak]; ++peak) {
      phase[peak + 1] = phase[peak] + tilt;
    }
  }
}

class Unwrapping final : public Solver {
 public:
  explicit Unwrapping(bool with_impulses) {
    if (with_impulses) impulses_.emplace();
  }

  Index Run(const Problem& problem, Coefficients& coefficients) override {
    const Index stride = coefficients.stride();
    phase_.Zero(stride);
    logs_.Resize(stride);
    if (impulses_) impulses_->Detect(problem);
    for (Index frame = 0; frame < problem.frames(); ++frame) {
      problem.context().Poll();
      LineMath().log(problem.magnitudes[frame], kLeastMagnitude, stride, logs_.data());
      AdvanceTones(problem.system(), logs_.data(), phase_.data());
      if (impulses_) impulses_->Unwrap(problem, frame, phase_.data());
      LineMath().polar(problem.magnitudes[frame], phase_.data(), stride, coefficients[frame]);
      if (problem.Known(frame) != nullptr) {
        problem.ImposeKnown(frame, coefficients[frame]);
        LineMath().angle(coefficients[frame], stride, phase_.data());
      }
    }
    return 0;
  }

  Cost Price(const Workload& work) const override {
    return Cost{8 * work.stride, 15 * work.cells()} + (impulses_ ? Impulses::Price(work) : Cost{});
  }

 private:
  std::optional<Impulses> impulses_;
  Buffer<uint32_t> phase_;
  Buffer<float> logs_;
};

}  // namespace

std::unique_ptr<Solver> MakeSpsi() { return std::make_unique<Unwrapping>(false); }
std::unique_ptr<Solver> MakeOnsets() { return std::make_unique<Unwrapping>(true); }

}  // namespace pghi
