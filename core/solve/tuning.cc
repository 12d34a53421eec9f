#include "core/solve/tuning.h"

#include "core/solve/methods.h"

namespace pghi {
namespace {

// The qualities are in the order of their enum: none, fast, balanced and best.
constexpr Tuning kForBins = {
    .steps = &kBinSteps,
    .qualities = {{{}, {Refine::kFgla, 0}, {Refine::kFgla, 6}, {Refine::kAdmm, 180}}},
};

constexpr Tuning kForBands = {
    .steps = &kBandSteps,
    .qualities = {{{}, {Refine::kFgla, 0}, {Refine::kFgla, 8}, {Refine::kFgla, 400}}},
    .griffin_lim = MakeBandGriffinLim,
    .formula_iterations = 32,
    // The network also gives the magnitudes, so it is only spared if iterations will find those.
    .sparing_iterations = {8, 32},
    .below_peak = 5.5F,
    .spared_trust = -0.5F,  // No formula can stand in, so those steps are random.
    .trial_iterations = 32,
    .plain_lobes = INFINITY,
    .plain_share = 0.2,
    .offset_is_plain = true,
    .rotates_frames = false,
    .low_iterations = 0,
    .most_own_gain = 0,
    .refines_mix = true,
    .first_pull = 0.4,
    .momentum_fade = 1.5,
    .pulsed_iterations = 8,
};

}  // namespace

Tuning Tuning::For(const Target& target, const Framing& framing, Gradient gradient) {
  Tuning tuning = target.fixes_magnitudes() ? kForBins : kForBands;
  Index& iterations = tuning.qualities[static_cast<size_t>(Quality::kBalanced)].iterations;
  if (gradient != Gradient::kLearned) {
    tuning.UseFormula();
    iterations = tuning.formula_iterations;
  }
  const double quarters =
      4 * Real(framing.hop()) / Real(std::min(framing.window_length(), framing.fft_size()));
  const double fineness = target.fixes_magnitudes() ? 0 : std::log2(Real(target.rows()) / 128) / 2;
  const Index more = std::max<Index>(0, tuning.most_default_iterations - iterations);
  iterations += std::llround(Real(more) * std::clamp(std::max(quarters - 1, fineness), 0.0, 1.0));
  return tuning;
}

Tuning Tuning::ForConstantQ() {
  return {.qualities = {{{}, {Refine::kFgla, 0}, {Refine::kFgla, 16}, {Refine::kFgla, 100}}}};
}

void Tuning::Settle(const MethodOptions& method, const Target& target, const Framing& framing) {
  const Index iterations = *method.iterations;
  const bool by_frame = EntryOf(method.init).live_lookahead.has_value();
  // A start that works frame by frame needs all that the network can give, and cannot look back.
  loud_only = !by_frame && FitOf(method.refine, target) == Fit::kRefines &&
              iterations >= sparing_iterations[0] && iterations <= sparing_iterations[1];
  trial_iterations = std::min(*trial_iterations, iterations);
  if (by_frame || method.gradient != Gradient::kLearned) trial_iterations.reset();
  const bool tends_low_end =
      !by_frame && !AsPublished(method) && EntryOf(method.init).follows_gradient;
  rotates_frames &= tends_low_end;
  if (!tends_low_end || iterations == 0) low_iterations = 0;
  if (iterations == 0) guess_spread = unrefined_spread;
  refines_mix &= iterations > 0;
  // The more frames a window spans, the more doubt. A tree can join the bins at their best frame.
  const double frames = std::sqrt(*framing.options().gamma) / Real(framing.hop());
  const double doubt = by_frame ? 3 * std::log(frames / 1.45) : 1.5 * std::log(frames / 3.5);
  time_doubt = static_cast<float>(std::clamp(doubt, 0.0, 3.0));
  // Where frames overlap by only about a half, the echo is most of a coefficient, so that what is
  // left would swing from pass to pass.
  if (Real(framing.hop()) > 0.42 * Real(framing.fft_size()))
    most_own_gain = std::min(most_own_gain, 0.4F);
}

}  // namespace pghi
