// ADMM (Masuyama, Yatabe and Oikawa, 2019). It leaves its state in the coefficients, so fast
// Griffin-Lim must follow it.
//
// Griffin-Lim settles in the nearest minimum. ADMM accumulates each cell's inconsistency and pushes
// against it, which moves misplaced zeros of the spectrogram and so finds a deeper one. Its damping
// rises as it goes, as in annealing.
//
// With P and Q as in griffin_lim.h, the damping rho, and y the start at first, an iteration is
//
//   z = (rho y + P y) / (1 + rho),   u = y - z,   x = Q(z - u),   y = x + u
//
// Since u = (y - P y) / (1 + rho) and z - u = y - 2 u, only y is stored. It is called the state.

#include "core/solve/refinements/admm.h"

#include <cmath>

#include "core/solve/methods.h"
#include "core/solve/refinements/griffin_lim.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solve/refinements/admm.cc"
#include <hwy/foreach_target.h>

#include "core/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {

void AdmmKernel(const float* consistent, const float* magnitude, const float* known, float keep,
                Index stride, float* state) {
  for (Index k = 0; k < stride; k += Width()) {
    Floats re = Get(state + k);
    Floats im = Get(state + stride + k);
    const Floats dual_re = (re - Get(consistent + k)) * Splat(keep);
    const Floats dual_im = (im - Get(consistent + stride + k)) * Splat(keep);
    re = hn::NegMulAdd(Splat(2), dual_re, re);
    im = hn::NegMulAdd(Splat(2), dual_im, im);
    if (known != nullptr) {
      const auto is_known = Energy(Get(known + k), Get(known + stride + k)) > hn::Zero(kF);
      re = hn::IfThenElse(is_known, Get(known + k), re);
      im = hn::IfThenElse(is_known, Get(known + stride + k), im);
    }
    Rescale(Get(magnitude + k), re, im);
    Put(re + dual_re, state + k);
    Put(im + dual_im, state + stride + k);
  }
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pghi {

HWY_EXPORT(AdmmKernel);

float AdmmKeep(double along) {
  constexpr double kFirstDamping = 0.001;
  constexpr double kLastDamping = 0.05;
  return static_cast<float>(1 /
                            (1 + kFirstDamping * std::pow(kLastDamping / kFirstDamping, along)));
}

void AdmmStep(const float* consistent, const float* magnitude, const float* known, float keep,
              Index stride, float* state) {
  HWY_DYNAMIC_DISPATCH(AdmmKernel)(consistent, magnitude, known, keep, stride, state);
}

namespace {

class Admm final : public Solver {
 public:
  Index Run(const Problem& problem, Coefficients& state) override {
    Transform& transform = problem.transform;
    for (Index done = 0; done < problem.iterations; ++done) {
      done == 0 ? transform.Synthesize(state, signal_) : transform.edges().Restore(signal_.data());
      const double along = Real(done) / Real(problem.iterations);
      Iterate(problem, AdmmKeep(along), state);
      problem.context().Progress(along);
    }
    return problem.iterations;
  }

  Cost Price(const Workload& work) const override {
    return {4 * work.samples(),
            GriffinLim().Price(work).nanoseconds + work.iterations * work.cells()};
  }

 private:
  void Iterate(const Problem& problem, float keep, Coefficients& state) {
    problem.transform.OverlapAdd(
        [&](Index first, Index count, FrameFft& fft, float* sum) {
          fft.Analyze(problem.transform.Frame(signal_, first), fft.spectrum(), count);
          for (Index frame = first; frame < first + count; ++frame) {
            AdmmStep(fft.spectrum(frame - first), problem.magnitudes[frame], problem.Known(frame),
                     keep, state.stride(), state[frame]);
            if (problem.frozen) problem.ImposeKnown(frame, state[frame]);
          }
          fft.SynthesizeAdd(state[first], sum, count);
        },
        signal_);
  }

  Buffer<float> signal_;
};

}  // namespace

std::unique_ptr<Solver> MakeAdmm() { return std::make_unique<Admm>(); }

}  // namespace pghi
#endif
