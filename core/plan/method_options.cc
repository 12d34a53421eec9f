#include "core/plan/choices.h"

#include <algorithm>
#include <utility>

#include "core/options/fields.h"
#include "core/solve/methods.h"

namespace pghi {
namespace {

constexpr double kUsualMomentum = 0.99;
constexpr double kUsualTolerance = 1e-10;
constexpr double kUsualFirstPassTolerance = 0.1;

void ChooseRefinement(MethodOptions& options, const SolverPlan& solver, Warnings& warnings) {
  const bool nothing_named = options.init == Init::kUnspecified &&
                             options.refine == Refine::kUnspecified && !options.iterations;
  if (nothing_named) options.quality = FirstSet(options.quality, Quality::kBalanced);
  if (options.refine == Refine::kNone && options.iterations.value_or(0) > 0) {
    Fail("method.iterations", "{} iterations contradict a refinement of none; leave one out",
         *options.iterations);
  }
  const QualityEntry usual = solver.tuning.qualities[static_cast<size_t>(options.quality)];
  const Refine named = options.refine;
  options.refine = FirstSet(named, usual.refine);
  if (named == Refine::kNone) options.iterations = 0;
  if (!options.iterations) {
    // RTISI-LA counts passes over each frame, which a quality's iterations are not.
    const bool from_quality =
        named == Refine::kUnspecified || (usual.iterations > 0 && !EntryOf(named).frame_by_frame);
    options.iterations = from_quality ? usual.iterations : EntryOf(named).iterations;
  }
  if (options.iterations == 0) {
    if (named > Refine::kNone) WarnOfIdle("method.refine", "method.iterations is 0", warnings);
    options.refine = Refine::kNone;
  }
  const RefinementEntry& entry = EntryOf(options.refine);
  const bool cannot = FitOf(options.refine, *solver.target) == Fit::kCannot;
  if (cannot || (entry.make != nullptr && options.iterations < entry.least_iterations)) {
    if (named == options.refine) {
      WarnOfIdle("method.refine",
                 fmt::format("{} {}; fgla ran instead", NameOf(named),
                             cannot ? "cannot refine against mel bands"
                                    : "needs more iterations than that"),
                 warnings);
    }
    options.refine = Refine::kFgla;
  }
  const bool follows_quality = options.iterations == usual.iterations ||
                               (usual.iterations > 0 && options.refine == usual.refine);
  if (options.quality != Quality::kUnspecified && !follows_quality) {
    WarnOfIdle("method.quality", "the other method options replace all that it chooses", warnings);
    options.quality = Quality::kUnspecified;
  }
}

void ChooseStart(MethodOptions& options, const SolverPlan& solver, Warnings& warnings) {
  if (!EntryOf(options.refine).frame_by_frame) {
    if (!solver.start_given) options.init = FirstSet(options.init, Init::kPghi);
  } else if (solver.schedule.kind != Schedule::kLive) {
    if (solver.start_given || options.init != Init::kUnspecified) {
      warnings.emplace_back("rtisi-la makes its own start, so the one asked for is not used");
    }
    options.init = Init::kUnspecified;
  }
}

// Gives the settings that the chosen methods use their defaults, and clears the others.
void SettleSettings(MethodOptions& options, const SolverPlan& solver, Warnings& warnings) {
  if (EntryOf(options.refine).momentum) {
    const double most =
        options.refine == Refine::kFgla ? solver.tuning.MostMomentum(*options.iterations - 1) : 1;
    if (options.momentum > most) {
      warnings.push_back(fmt::format(
          "method.momentum: on mel bands, {} iterations use at most {:.3f}, so that ran instead",
          *options.iterations, most));
    }
    options.momentum = std::min(options.momentum.value_or(kUsualMomentum), most);
  } else if (std::exchange(options.momentum, 0).value_or(0) != 0) {
    WarnOfIdle("method.momentum", "only fgla, flegla and admm have one", warnings);
  }
  const StartEntry& start = EntryOf(options.init);
  if (start.follows_gradient) {
    options.tolerance = options.tolerance.value_or(kUsualTolerance);
  } else if (std::exchange(options.tolerance, kUsualTolerance).value_or(kUsualTolerance) !=
             kUsualTolerance) {
    WarnOfIdle("method.tolerance", "the start is no kind of PGHI", warnings);
  }
  if (start.two_passes) {
    options.first_pass_tolerance = options.first_pass_tolerance.value_or(kUsualFirstPassTolerance);
  } else if (std::exchange(options.first_pass_tolerance, std::nullopt)) {
    WarnOfIdle("method.first_pass_tolerance", "only pghi-paper has two passes", warnings);
  }
  if (solver.target->fixes_magnitudes() && !start.random && std::exchange(options.seed, 0) != 0) {
    WarnOfIdle("method.seed", "nothing in this method is random", warnings);
  }
}

}  // namespace

MethodOptions ResolveMethod(MethodOptions options, const SolverPlan& solver, const Limits& limits,
                            Warnings& warnings) {
  CheckEnum("method.quality", options.quality);
  CheckEnum("method.init", options.init);
  CheckEnum("method.refine", options.refine);
  CheckEnum("method.channels", options.channels);
  CheckRange("method.iterations", options.iterations, 0, INT32_MAX);
  CheckRange("method.momentum", options.momentum, 0.0, 1.0);
  CheckRange("method.tolerance", options.tolerance, 0.0, 1.0);
  CheckRange("method.first_pass_tolerance", options.first_pass_tolerance, 0.0, 1.0);
  if (solver.start_given && options.init != Init::kUnspecified) {
    Fail("method.init", "a phase to start from is given too; leave one of them out");
  }
  ChooseRefinement(options, solver, warnings);
  CheckLimit("method.iterations", "iterations", static_cast<double>(*options.iterations),
             limits.iterations, "ask for fewer");
  ChooseStart(options, solver, warnings);
  if (FitOf(options.refine, *solver.target) == Fit::kKeepsEstimate) {
    warnings.emplace_back(
        "flegla and lbfgs refine toward a fixed guess at the linear magnitudes; fgla refines "
        "against the mel bands themselves, and does better");
  }
  SettleSettings(options, solver, warnings);
  return options;
}

}  // namespace pghi
