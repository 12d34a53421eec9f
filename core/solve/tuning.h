// The solver's tuned rules, in one place.
//
// The plan takes the values for linear bins, which stand here, or those for mel bands from
// tuning.cc, and settles the few that depend on the method. The solver only reads them. Each rule
// has a value that turns it off, and `./dev bench rules` shows what is lost without it.

#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <optional>

#include "core/learned/network.h"
#include "core/options/framing.h"
#include "core/values/target.h"

namespace pghi {

class Solver;
std::unique_ptr<Solver> MakeGriffinLim();

struct StepKind;
extern const StepKind kFormulaSteps;
extern const StepKind kBinSteps;
extern const StepKind kBandSteps;

// The refinement that a quality runs after PGHI.
struct QualityEntry {
  Refine refine = Refine::kFgla;
  Index iterations = 0;
};

struct Tuning {
  // The values for these rows and frames, and for a start with this gradient.
  static Tuning For(const Target& target, const Framing& framing, Gradient gradient);
  // Constant-Q spectrograms have a solver of their own, and take only the qualities from here.
  static Tuning ForConstantQ();
  // Without a quality or the network, a method runs as it was published, with no step of ours.
  static bool AsPublished(const MethodOptions& method) {
    return method.quality == Quality::kUnspecified && method.gradient != Gradient::kLearned;
  }
  // `method` has every default filled in.
  void Settle(const MethodOptions& method, const Target& target, const Framing& framing);

  // No start but the network's is near enough to the truth for the pull and the fade.
  void UseFormula() {
    steps = &kFormulaSteps;
    first_pull = momentum_fade = 0;
  }

  double MostMomentum(Index iterations_left) const {
    return momentum_fade > 0 ? 1 - momentum_fade / (momentum_fade + Real(iterations_left)) : 1;
  }

  // What runs: where the start's phase steps come from, what each quality refines with, and the
  // form of Griffin-Lim that suits the rows.
  const StepKind* steps = &kFormulaSteps;
  const GradientNetwork* network = nullptr;  // The plan makes it, if the steps are learned.
  std::array<QualityEntry, 4> qualities = {};
  std::unique_ptr<Solver> (*griffin_lim)() = MakeGriffinLim;
  // The less the frames overlap, the less their magnitudes tell the start. And the more bands there
  // are, the more that is true can iterations find. So the default's iterations rise to this many:
  // from a hop of a quarter of the window to a half, and from 128 bands to 512.
  Index most_default_iterations = 24;
  // The default's iterations after the formula, which leaves more to do than a network.
  Index formula_iterations = 8;

  // The network takes far longer than the rest of PGHI. So in this range of iterations it runs only
  // on the loud part of each frame, which holds nearly all of the error that they leave.
  std::array<Index, 2> sparing_iterations = {0, 16};
  bool loud_only = false;
  // A run of bins is loud within so many nepers of its frame's peak and of the signal's.
  float below_frame_peak = 3.5F;
  float below_peak = 4;
  double most_loud = 0.33;  // The share of a frame's bins. It bounds the time that noise takes.
  float spared_trust = 1;   // Of the other steps. The formula's error is about 0.4 radians.

  // The network judges one step, but the errors of time steps add up along a steady tone, whose
  // bins would each go their own way. So time steps lose this much of their trust.
  float time_doubt = 0;
  // What a constant offset's time step gains, which puts it before all of its neighbours'.
  float offset_trust = 5;

  // The formula is all but exact on plain sound, and no network is. There both are tried, with up
  // to this many of the job's iterations. Later ones amplify chance more than the start.
  std::optional<Index> trial_iterations = 8;
  // A plain frame is audible in no more than so many lobes of a tone, and this share of its rows.
  // Down to 60 dB, one tone under a Hann window covers 7 lobes.
  double plain_lobes = 25;
  double plain_share = 0.25;
  // No band sees 0 Hz, so from bands an offset can only come back as the formula's low tone.
  bool offset_is_plain = false;

  // Before the refinement, each frame is rotated to suit its lowest bins, and those get iterations
  // of their own (low_end/). Each step is left out unless it can gain this share of all the energy.
  bool rotates_frames = true;
  Index low_iterations = 20;
  double least_low_error = 1e-5;

  // Frame by frame, a coefficient less its own echo has a better phase, but no useful magnitude.
  float most_own_gain = INFINITY;
  // Linked channels start from a mix that is refined already, and so agree on their magnitudes.
  bool refines_mix = false;

  // The rest are for bands alone, and bands/ explains them.
  // Under bands wider than so many lobes, every second group of bins repeats the one below. The
  // second value is for the upper half of the bands under `loud_only`, where iterations make up for
  // it.
  std::array<double, 2> wide_lobes = {4, 2};
  float guess_doubt = 0.6F;  // Trust that a time step loses, over the square of its likely error.
  double guess_spread = 4;   // At a hop of one window width, and one bin to a lobe.
  double unrefined_spread = 3;  // The spread costs some fit of the bands, unless iterations follow.
  double first_pull = 0;        // The bins are pulled toward the start, at first by this share...
  double unpulled_share = 0.25;  // ...and in this share of the iterations, at the end, not at all.
  double momentum_fade = 0;      // With this many iterations left, the momentum is a half.

  // Each iteration wears a voice's pulses down, so they go in when about this many are left.
  Index pulsed_iterations = 0;
  // A pitch is not clear at all below the first of each pair, and fully above the second.
  std::array<float, 2> voice_likeness = {0.45F, 0.55F};
  std::array<float, 2> voice_fit = {0.38F, 0.5F};
  // From the first of these on, peaks that the pitch does not explain make it less clear.
  std::array<float, 2> other_peaks = {0.65F, 0.9F};
};

}  // namespace pghi
