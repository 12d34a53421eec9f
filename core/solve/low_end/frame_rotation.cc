// Finds the constant of the phase anew for each frame, between the start and the refinement.
//
// The gradient fixes the phase only up to a constant (equation 27), and the errors of its steps
// make that constant drift from one sound to the next. Mostly that does no harm. But near 0 Hz a
// real signal's two halves overlap, and there a kick drum that is a quarter turn off has other
// magnitudes. Iterations turn one part of it left and another right, and stay stuck between them.
//
// Let P be synthesis followed by analysis. It is linear in real factors, so the start c, rotated by
// t, gives cos(t) P c + sin(t) P ic. Viterbi's search then finds the rotations t(n) with the least
//
//   sum over n of  || |cos(t(n)) P c + sin(t(n)) P ic| - s ||^2  +  k E(n) (t(n) - t(n - 1))^2
//
// The norm is over the lowest bins of frame n. The second term is the error that a change of the
// rotation brings to all other bins, since it shifts their frequency: E is the energy, and
// k = gamma / (4 pi a^2).

#include <cmath>
#include <numbers>
#include <numeric>

#include "core/solve/low_end/low_frames.h"
#include "core/solve/methods.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solve/low_end/frame_rotation.cc"
#include <hwy/foreach_target.h>

#include "core/simd/vectors-inl.h"

#ifndef PGHI_FRAME_ROTATION_SIZES
#define PGHI_FRAME_ROTATION_SIZES
namespace pghi {
constexpr Index kRotations = 64;  // In a full turn. Half a turn more gives the same magnitudes.
}  // namespace pghi
#endif

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {

// Adds one cell's squared error under each rotation of the first half turn. `plain` and `rotated`
// are its real and imaginary part in P c and in P ic, and the sines follow the cosines.
void AddRotationErrors(const std::array<float, 2>& plain, const std::array<float, 2>& rotated,
                       float magnitude, const float* cosines, float* errors) {
  for (Index j = 0; j < kRotations / 2; j += Width()) {
    const auto part = [&](size_t index) HWY_ATTR {
      return hn::MulAdd(Get(cosines + j), Splat(plain[index]),
                        Get(cosines + kRotations + j) * Splat(rotated[index]));
    };
    const Floats error = hn::Sqrt(Energy(part(0), part(1))) - Splat(magnitude);
    Put(hn::MulAdd(error, error, Get(errors + j)), errors + j);
  }
}

// out[j] = errors[j] + the least before[j + d] + stiffness * d^2, for d up to `reach` either way.
// `before` goes on for half a turn past both ends.
void CarryRotations(const float* before, float stiffness, Index reach, const float* errors,
                    float* out) {
  for (Index j = 0; j < kRotations; j += Width()) {
    Floats least = Get(before + j);
    for (Index d = 1; d <= reach; ++d) {
      const Floats nearer = hn::Min(Get(before + j - d), Get(before + j + d));
      least = hn::Min(least, nearer + Splat(stiffness * static_cast<float>(d * d)));
    }
    Put(least + Get(errors + j % (kRotations / 2)), out + j);
  }
}

void RotateSpectrum(float cosine, float sine, Index stride, float* spectrum) {
  for (Index k = 0; k < stride; k += Width()) {
    const Floats re = Get(spectrum + k);
    const Floats im = Get(spectrum + stride + k);
    Put(hn::NegMulAdd(Splat(sine), im, Splat(cosine) * re), spectrum + k);
    Put(hn::MulAdd(Splat(sine), re, Splat(cosine) * im), spectrum + stride + k);
  }
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pghi {

HWY_EXPORT(AddRotationErrors);
HWY_EXPORT(CarryRotations);
HWY_EXPORT(RotateSpectrum);

namespace {

constexpr double kRotationStep = 2 * std::numbers::pi / kRotations;
constexpr float kRuledOut = 1e37F;  // The cost of a rotation that a frame may not have.

class FrameRotation final : public Solver {
 public:
  FrameRotation() {
    for (Index j = 0; j < kRotations; ++j) {
      waves_[j] = static_cast<float>(std::cos(kRotationStep * Real(j)));
      waves_[kRotations + j] = static_cast<float>(std::sin(kRotationStep * Real(j)));
    }
  }

  Index Run(const Problem& problem, Coefficients& coefficients) override {
    const std::optional<LowSizes> sizes = LowSizes::OfOverlap(problem.system());
    if (!sizes) return 0;
    if (!low_) low_.emplace(problem.system(), *sizes);
    FindErrors(problem, coefficients);
    if (!Search(problem)) return 0;
    TraceBack(problem);
    problem.context().ForEachLine(
        problem.frames(), coefficients.line_size(), [&](Index frame, int) {
          const Index j = frames_[frame].rotation;
          if (j == 0) return;
          HWY_DYNAMIC_DISPATCH(RotateSpectrum)
          (waves_[j], waves_[kRotations + j], coefficients.stride(), coefficients[frame]);
        });
    return 0;
  }

  Cost Price(const Workload& work) const override {
    const std::optional<LowSizes> sizes = LowSizes::OfOverlap(work.system);
    if (!sizes) return {};
    const double bins = Real(sizes->bins);
    return Repeat(LowFrames::Price(work, *sizes, 1), 2) +
           Cost{(sizeof(Frame) + 8 * bins) * (work.frames + LowFrames::kGroup) + 1e3,
                work.frames * (600 + 30 * bins) + 0.6 * work.cells()};
  }

 private:
  struct Frame {
    // At first the frame's own errors. Then the least total up to it, less the least of those.
    std::array<float, kRotations> costs;
    float energy;
    float stiffness;  // The cost of one step of rotation since the frame before.
    int32_t reach;    // No more steps than these can pay.
    int32_t rotation;
  };

  void FindErrors(const Problem& problem, const Coefficients& start) {
    Context& context = problem.context();
    const Index cells = low_->sizes().cells();
    frames_.Resize(problem.frames());
    low_->Load(context, start);
    plain_.Resize(2 * cells * low_->groups());
    low_->Pass(context, [&](Index group, const LowFrames::Scratch& scratch) {
      std::copy_n(low_->Analyze(group, scratch), 2 * cells, &plain_[2 * cells * group]);
    });
    low_->Load(context, start, /*rotated=*/true);
    low_->Pass(context, [&](Index group, const LowFrames::Scratch& scratch) {
      const float* const plain = &plain_[2 * cells * group];
      const float* const rotated = low_->Analyze(group, scratch);
      for (Index lane = 0; lane < low_->FramesIn(group); ++lane) {
        const Index index = group * LowFrames::kGroup + lane;
        Frame& frame = frames_[index] = {.energy = problem.Energy(index)};
        for (Index bin = 0, at = lane; at < cells; ++bin, at += LowFrames::kGroup) {
          HWY_DYNAMIC_DISPATCH(AddRotationErrors)
          ({plain[at], plain[cells + at]}, {rotated[at], rotated[cells + at]},
           problem.magnitudes[index][bin], waves_.data(), frame.costs.data());
        }
      }
    });
  }

  // A known phase stays, and the two ends of a circle must still meet.
  static bool Pinned(const Problem& problem, Index frame) {
    const bool end = frame == 0 || frame + 1 == problem.frames();
    return problem.Known(frame) != nullptr ||
           (end && problem.transform.extent().padding == Padding::kCircular);
  }

  // Returns whether the best rotations gain enough over none.
  bool Search(const Problem& problem) {
    const GaborSystem& system = problem.system();
    const double k = system.gamma / (4 * std::numbers::pi * Real(system.hop * system.hop));
    std::array<float, 2 * kRotations> around = {};  // The last costs, from minus half a turn on.
    float* const before = around.data() + kRotations / 2;
    float spread = 0;
    double gain = 0;
    double energy = 0;
    for (Index index = 0; index < problem.frames(); ++index) {
      if (index % 4096 == 0) problem.context().Poll();
      Frame& frame = frames_[index];
      const float shared = index > 0 ? std::min(frame.energy, frames_[index - 1].energy) : 0;
      frame.stiffness = static_cast<float>(k * kRotationStep * kRotationStep * shared);
      const float reach = std::sqrt(spread / frame.stiffness);
      constexpr float kHalfTurn = 0.5F * kRotations;
      frame.reach = static_cast<int32_t>(reach < kHalfTurn ? reach : kHalfTurn);
      HWY_DYNAMIC_DISPATCH(CarryRotations)
      (before, frame.stiffness, frame.reach, frame.costs.data(), totals_.data());
      if (Pinned(problem, index)) std::fill(totals_.begin() + 1, totals_.end(), kRuledOut);
      const Range range = LineMath().range(totals_.data(), kRotations);
      if (!range.finite) return false;
      gain += frame.costs[0] - range.low;
      energy += frame.energy;
      spread = range.high - range.low;
      for (Index j = 0; j < kRotations; ++j) frame.costs[j] = totals_[j] - range.low;
      std::copy_n(&frame.costs[kRotations / 2], kRotations / 2, around.data());
      std::copy_n(frame.costs.data(), kRotations, before);
      std::copy_n(frame.costs.data(), kRotations / 2, before + kRotations);
    }
    return gain > problem.tuning.least_low_error * energy;
  }

  void TraceBack(const Problem& problem) {
    const auto& last = frames_[problem.frames() - 1].costs;
    Index rotation = std::ranges::min_element(last) - last.begin();
    for (Index index = problem.frames() - 1; index >= 0; --index) {
      Frame& frame = frames_[index];
      frame.rotation = static_cast<int32_t>(rotation);
      if (index == 0) break;
      const auto& before = frames_[index - 1].costs;
      float least = before[rotation];
      for (Index d = 1; d <= frame.reach; ++d) {
        const float bend = frame.stiffness * static_cast<float>(d * d);
        if (bend >= least) break;
        for (const Index other :
             {Mod(frame.rotation - d, kRotations), (frame.rotation + d) % kRotations}) {
          if (before[other] + bend >= least) continue;
          least = before[other] + bend;
          rotation = other;
        }
      }
    }
  }

  std::array<float, 2 * kRotations> waves_;  // The cosine of each rotation, and then the sines.
  std::array<float, kRotations> totals_;
  std::optional<LowFrames> low_;
  Buffer<float> plain_;  // P c
  Buffer<Frame> frames_;
};

}  // namespace

std::unique_ptr<Solver> MakeFrameRotation() { return std::make_unique<FrameRotation>(); }

}  // namespace pghi
#endif
