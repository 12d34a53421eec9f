#include "core/identify/proof.h"

#include "core/identify/probe.h"
#include "core/plan/resolve_setup.h"

namespace pghi::identify {
namespace {

Plane Magnitudes(const Setup& setup, const std::vector<float>& values) {
  const Index rows = setup.values.rows();
  const ArrayView view = {{std::ssize(values) / rows, rows}, std::as_bytes(std::span(values))};
  const auto reader = ArrayReader::Spectral(view, "features", Layout::kFramesBins);
  Plane magnitudes(reader.frames(), setup.values.target().rows());
  Coefficients scratch(1, std::max(rows, setup.framing.bins()));
  setup.values.Read(reader, 0, 0, reader.frames(), magnitudes[0], scratch[0]);
  return magnitudes;
}

// Weights that make all of the energies count alike, but for those under `share` of the largest.
std::vector<double> Equalizers(std::vector<double> energies, double share) {
  const double least = share * std::ranges::max(energies) + 1e-300;
  for (double& energy : energies) energy = 1 / std::max(energy, least);
  return energies;
}

struct Miss {
  double decibels = -300;
  Index worst_row = 0;
};

Miss MissOf(const Plane& given, const Plane& made, const std::vector<Index>& frames,
            bool by_frame) {
  constexpr double kFaintRow = 1e-4;
  constexpr double kFaintFrame = 1e-3;
  if (frames.empty()) return {};
  std::vector<double> rows(given.columns());
  std::vector<double> energies(frames.size());
  const auto each_cell = [&](const auto& visit) {
    for (size_t i = 0; i < frames.size(); ++i) {
      for (size_t row = 0; row < rows.size(); ++row)
        visit(i, row, double{given[frames[i]][row]}, double{made[frames[i]][row]});
    }
  };
  each_cell([&](size_t /*i*/, size_t row, double a, double /*b*/) { rows[row] += a * a; });
  rows = Equalizers(rows, kFaintRow);
  each_cell(
      [&](size_t i, size_t row, double a, double /*b*/) { energies[i] += rows[row] * a * a; });
  energies = Equalizers(energies, by_frame ? kFaintFrame : 1);
  std::vector<double> errors(rows.size());
  double reference = 1e-300;
  double error = 0;
  each_cell([&](size_t i, size_t row, double a, double b) {
    const double weight = energies[i] * rows[row];
    errors[row] += weight * (a - b) * (a - b);
    error += weight * (a - b) * (a - b);
    reference += weight * a * a;
  });
  return {10 * std::log10(std::clamp(error / reference, 1e-30, 1e30)),
          std::ranges::max_element(errors) - errors.begin()};
}

}  // namespace

Proof Prove(const Evidence& evidence, const Recipe& recipe) {
  const Recording& recording = evidence.recording();
  const Index rows = evidence.rows();
  TransformOptions transform = recipe.transform;
  transform.layout = Layout::kFramesBins;
  const auto cancelled = [&] {
    recording.context.Poll();
    return false;
  };
  const ArrayView audio = {{std::ssize(recording.audio)}, std::as_bytes(recording.audio)};
  const Result analysis = Analyze({audio, transform, recipe.values}, {1, cancelled});
  ValueOptions values = recipe.values;
  values.stack.reset();
  const Setup setup = ResolveSetup(transform, values, SpectrogramShape{rows, 0}, {});
  if (analysis.spectrogram.shape.back() != rows * evidence.reading().stack)
    Fail("features", "the recipe makes other rows");

  // A floor that follows the recording's peak is no part of a recipe, so both are held to it.
  Proof proof = {.predicted = Plane(analysis.report.frames, rows),
                 .reference = analysis.report.values.reference};
  const Index end = std::min(evidence.end(), analysis.report.frames);
  const float sign = evidence.reading().falling ? -1 : 1;
  std::vector<float> given(end * rows);
  std::vector<float> made(end * rows);
  for (Index frame = 0; frame < analysis.report.frames; ++frame) {
    for (Index row = 0; row < rows; ++row) {
      const Extremes& extremes = evidence.extremes(row);
      const auto held = [&](float value) {
        return extremes.low <= extremes.high
                   ? std::fmin(std::fmax(value, extremes.low), extremes.high)
                   : 0;
      };
      const Index at = frame * rows + evidence.RowOfCaller(row);
      const float own = sign * analysis.spectrogram.values[at];
      proof.predicted[frame][row] = extremes.floor ? std::max(own, extremes.low) : own;
      if (frame >= end) continue;
      given[at] = sign * held(evidence.Stored(frame, row));
      made[at] = sign * held(own);
    }
  }
  std::vector<Index> first;
  std::vector<Index> held_out;
  std::vector<Index> fitted;
  const Framing& framing = setup.framing;
  for (Index frame = 0; frame < end; ++frame) {
    const Index start = framing.start() + frame * framing.hop();
    const double seconds = (Real(start) + framing.window().axis) / Real(recording.sample_rate);
    (start < 0 ? first : IsHeldOut(seconds) ? held_out : fitted).push_back(frame);
  }
  if (held_out.empty() || fitted.empty())
    Fail("features",
         "they cover too little of the audio for a proof; give those of a second or more");
  const Plane a = Magnitudes(setup, given);
  const Plane b = Magnitudes(setup, made);
  const Miss miss = MissOf(a, b, held_out, false);
  proof.held_out_db = miss.decibels;
  proof.worst_row = miss.worst_row;
  proof.fitted_db = MissOf(a, b, fitted, true).decibels;
  proof.first_frames_db = MissOf(a, b, first, false).decibels;
  return proof;
}

}  // namespace pghi::identify
