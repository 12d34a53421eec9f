// Recognises the sound that gets a trial.

#include "core/solve/trial.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solve/plain_sound.cc"
#include <hwy/foreach_target.h>

#include "core/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {

// In units of the frame's peak: the energy of a frame and of the one before, their inner product,
// and how many of its rows are within 60 dB.
std::array<double, 4> SumFrames(const float* before, const float* rows, float peak, Index stride) {
  const Floats unit = Splat(1 / peak);
  Floats energy = hn::Zero(kF);
  Floats energy_before = hn::Zero(kF);
  Floats product = hn::Zero(kF);
  size_t audible = 0;
  for (Index k = 0; k < stride; k += Width()) {
    const Floats now = Get(rows + k) * unit;
    const Floats then = hn::Min(Get(before + k) * unit, Splat(1e12F));
    energy = hn::MulAdd(now, now, energy);
    energy_before = hn::MulAdd(then, then, energy_before);
    product = hn::MulAdd(now, then, product);
    audible += hn::CountTrue(kF, now > Splat(1e-3F));
  }
  return {Sum(energy), Sum(energy_before), Sum(product), static_cast<double>(audible)};
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pghi {

HWY_EXPORT(SumFrames);

namespace {

// The share of its energy by which a frame may differ in shape from one a window's width earlier.
// The steadiest instruments exceed this several times over.
constexpr double kMostChange = 1e-4;
constexpr double kRounding = 2e-6;
// Below this share of a frame's energy, the one before is silence and has no shape.
constexpr double kSilence = 1e-9;
// A constant offset holds at least this share of the energy, and its level varies by at most so
// much of itself. That of noise varies by a half.
constexpr double kLeastOffset = 0.03;
constexpr double kMostOffsetChange = 0.33;

// The frame's energy. It is negative unless the frame holds only a few tones, follows silence, or
// is the frame before at another level.
double PlainEnergy(const Problem& problem, Index frame, double hop_in_widths) {
  const Index count = problem.target.rows();
  const float peak = LineMath().range(problem.rows[frame], count).high;
  if (!std::isnormal(peak)) return 0;
  const auto [energy, before, product, audible] = HWY_DYNAMIC_DISPATCH(SumFrames)(
      problem.rows[frame - 1], problem.rows[frame], peak, StrideFor(count));
  const double few = std::min(problem.tuning.plain_lobes * problem.system().lobe_bins(),
                              problem.tuning.plain_share * Real(count));
  const double most_change = kRounding + kMostChange * hop_in_widths * hop_in_widths;
  const bool plain = audible <= few || before < kSilence * energy ||
                     product * product > (1 - most_change) * energy * before;
  return (plain ? energy : -energy) * peak * peak;
}

}  // namespace

bool IsPlainSound(const Problem& problem) {
  const double hop_in_widths = Real(problem.system().hop) / std::sqrt(problem.system().gamma);
  // Frames this far apart miss no click.
  const Index step = std::max<Index>(1, std::llround(1 / hop_in_widths));
  double balance = 0;
  double energy = 0;
  double lowest = 0;  // The sum of the lowest row, and of its squares.
  double squares = 0;
  for (Index frame = 1; frame < problem.frames(); frame += step) {
    if (frame / step % 1024 == 0) problem.context().Poll();
    const double own = PlainEnergy(problem, frame, hop_in_widths);
    balance += own;
    energy += std::abs(own);
    lowest += problem.rows[frame][0];
    squares += double{problem.rows[frame][0]} * problem.rows[frame][0];
  }
  const double steady = lowest * lowest / std::max(1.0, Real(CeilDiv(problem.frames() - 1, step)));
  return balance > 0 || (problem.tuning.offset_is_plain && steady > kLeastOffset * energy &&
                         squares - steady < kMostOffsetChange * kMostOffsetChange * steady);
}

}  // namespace pghi
#endif
