// The warnings that only the finished work can show.

#include "core/pipeline/pipeline.h"

#include <cmath>

namespace pghi {

void WarnOfAudio(const Plan& plan, const Tally& tally, Report& report) {
  constexpr float kFullScale = 1.00001F;  // Rounding alone may pass 1.
  // An analysis is exact if its first frames would have found only padding around the circle.
  const Grid& grid = plan.solver.grid;
  if (grid.open && grid.padding == Padding::kCircular &&
      (plan.task == Task::kRebuild ||
       report.frames * plan.framing().hop() + grid.start < report.samples)) {
    report.warnings.push_back(fmt::format(
        "transform.convention: it is circular, but this job was streamed, so the first and last {} "
        "samples do not wrap around and differ from those of one call",
        -grid.start));
  }
  if (plan.call && plan.call->known_mask && !tally.any_known) {
    report.warnings.emplace_back(
        "known_mask: it is zero everywhere, so no phase was kept; use 1 for the known cells");
  }
  if (tally.clipped > 0) {
    report.warnings.push_back(fmt::format(
        "{} samples were clipped, since the audio peaks at {:.3g}; float output keeps them",
        tally.clipped, tally.peak));
  } else if (plan.task == Task::kStretch && tally.peak > kFullScale) {
    // Another phase gives other peaks, and most recordings have no room left for them.
    report.warnings.push_back(fmt::format(
        "the audio peaks at {:.4g}, beyond full scale; turn it down by {:.1f} dB before it is "
        "played or stored as integers, or it will be clipped",
        tally.peak, std::ceil(200 * std::log10(tally.peak)) / 10));
  }
}

void WarnOfPoorFit(const Plan& plan, const Tally& tally, Report& report) {
  constexpr double kPoorDecibels = -13;   // A larger error means that something is probably wrong.
  constexpr Index kAmpleIterations = 32;  // More than these mend no poor result.
  const double error = *report.spectral_convergence_db;
  const ValueOptions& values = report.values;
  const bool of_values = !*plan.audio;
  // No audio has the smooth bands of a few cepstral coefficients, or two different sides.
  const bool out_of_reach = (of_values && values.mfcc > 0 && values.mfcc < values.mel_bands) ||
                            tally.asymmetry > tally.convergence.error / 2;
  if (error <= kPoorDecibels || out_of_reach) return;
  if (plan.all_known() || (plan.solver.start_given && report.iterations == 0)) {
    if (of_values) {
      report.warnings.push_back(fmt::format(
          "the given phase fits the magnitudes only to {:.1f} dB; unless they were edited, check "
          "transform.hop, transform.window and transform.convention",
          error));
    }
    return;
  }
  std::string text = fmt::format("poor result: spectral convergence is {:.1f} dB", error);
  if (tally.clipped > 0) text += "; the clipping may be the cause";
  if (of_values) {
    text +=
        "; check transform.hop, transform.window, transform.layout and values.scale against how "
        "the spectrogram was made";
  }
  if (report.iterations < kAmpleIterations) text += "; raising method.iterations may help";
  report.warnings.push_back(text);
}

}  // namespace pghi
