#include "core/input/method_options.h"

#include <algorithm>
#include <array>

#include "core/input/fields.h"
#include "core/methods.h"

namespace pghi {
namespace {

struct QualityRow {
  Quality quality;
  Index iterations;
  Index mel_iterations;
  Refine refine = Refine::kFgla;
};

constexpr std::array kQualities = {
    QualityRow{Quality::kFast, 0, 0},
    QualityRow{Quality::kBalanced, 8, 32},
    QualityRow{Quality::kBest, 180, 180, Refine::kAdmm},
};

void ChooseRefinement(MethodOptions& options, bool mel) {
  const bool nothing_named = options.init == Init::kUnspecified &&
                             options.refine == Refine::kUnspecified && !options.iterations;
  if (nothing_named) options.quality = FirstSet(options.quality, Quality::kBalanced);
  if (options.refine == Refine::kNone && options.iterations.value_or(0) > 0) {
    Fail("method.iterations", "{} iterations contradict a refinement of none; leave one out",
         *options.iterations);
  }
  if (options.refine == Refine::kUnspecified) {
    const auto* const row = std::ranges::find(kQualities, options.quality, &QualityRow::quality);
    const Index usual = row == kQualities.end() ? 0 : mel ? row->mel_iterations : row->iterations;
    options.iterations = options.iterations.value_or(usual);
    options.refine = row == kQualities.end() || mel ? Refine::kFgla : row->refine;
  }
  if (options.refine == Refine::kNone || options.iterations == 0) {
    options.refine = Refine::kNone;
    options.iterations = 0;
  } else if (!options.iterations) {
    options.iterations = RefinementRow(options.refine).iterations;
  }
}

}  // namespace

MethodOptions ResolveMethod(MethodOptions options, const MethodHints& hints, const Limits& limits,
                            Warnings& warnings) {
  CheckEnum("method.quality", options.quality);
  CheckEnum("method.init", options.init);
  CheckEnum("method.refine", options.refine);
  CheckRange("method.iterations", options.iterations, 0, INT32_MAX);
  CheckRange("method.momentum", options.momentum, 0.0, 1.0);
  CheckRange("method.tolerance", options.tolerance, 0.0, 1.0);
  CheckRange("method.first_pass_tolerance", options.first_pass_tolerance, 0.0, 1.0);
  if (hints.start_given && options.init != Init::kUnspecified) {
    Fail("method.init", "a phase to start from is given too; leave one of them out");
  }
  ChooseRefinement(options, hints.mel);
  CheckLimit("method.iterations", "iterations", static_cast<double>(*options.iterations),
             limits.iterations, "ask for fewer");
  if (options.refine == Refine::kRtisiLa) {
    if (hints.start_given || options.init != Init::kUnspecified) {
      warnings.emplace_back("rtisi-la makes its own start, so the one asked for is not used");
    }
    options.init = Init::kUnspecified;
  } else if (!hints.start_given) {
    options.init = FirstSet(options.init, Init::kPghi);
  }
  if (hints.mel && (options.refine == Refine::kFlegla || options.refine == Refine::kLbfgs)) {
    warnings.emplace_back(
        "flegla and lbfgs refine toward a fixed guess at the linear magnitudes; fgla refines "
        "against the mel bands themselves, and does better");
  }
  const bool has_momentum = options.refine == Refine::kFgla || options.refine == Refine::kFlegla ||
                            options.refine == Refine::kAdmm;
  options.momentum = has_momentum ? options.momentum.value_or(0.99) : 0;
  options.tolerance = options.tolerance.value_or(1e-10);
  if (options.init == Init::kPghiPaper) {
    options.first_pass_tolerance = options.first_pass_tolerance.value_or(0.1);
  }
  return options;
}

}  // namespace pghi
