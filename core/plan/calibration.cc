#include "core/plan/calibration.h"

#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

#include "core/plan/resolve_setup.h"

namespace pghi {
namespace {

// The rows that a spectrum gives whose bin k has the magnitude shape(k).
template <typename Shape>
Plane Response(const Setup& setup, const Shape& shape) {
  Coefficients spectra(2, setup.framing.bins());
  spectra.Zero();
  for (Index k = 0; k < spectra.columns(); ++k) spectra[0][k] = static_cast<float>(shape(Real(k)));
  Plane rows(1, setup.values.target().rows());
  setup.values.target().Observe(spectra[0], rows[0], spectra[1]);
  return rows;
}

}  // namespace

Calibration::Calibration(const StreamConfig& job)
    : setup_(std::make_unique<Setup>(
          ResolveSetup(job.transform, job.values, SpectrogramShape{*job.rows, 0}, {}))) {
  if (const std::optional<Smoother> smoother = setup_->values.MakeSmoother())
    smoother_ = std::make_unique<Smoother>(*smoother);
  if (const ConstantQ* const filters = setup_->filters.get()) {
    for (Index row = 0; row < filters->rows(); ++row) {
      frequencies_.push_back((*filters)[row].frequency);
      gains_.push_back(static_cast<float>(2 / (*filters)[row].gain));
    }
    return;
  }
  const Framing& framing = setup_->framing;
  const auto emphasis = [&](double bin) {
    return std::abs(1.0 - std::polar(*framing.options().preemphasis,
                                     2 * std::numbers::pi * bin / Real(framing.fft_size())));
  };
  const Plane flat = Response(*setup_, [](double /*bin*/) { return 1; });
  const Plane ramp = Response(*setup_, [](double bin) { return bin; });
  const Plane emphasized = Response(*setup_, emphasis);
  const std::vector<double>& window = framing.window().samples;
  const double of_sine = std::accumulate(window.begin(), window.end(), 0.0) / 2;
  for (Index row = 0; row < flat.columns(); ++row) {
    const bool sees = flat[0][row] > 0;
    frequencies_.push_back(sees ? ramp[0][row] / flat[0][row] / Real(framing.fft_size()) : NAN);
    gains_.push_back(sees ? static_cast<float>(1 / (of_sine * emphasized[0][row])) : 0);
  }
}

Calibration::~Calibration() = default;

double Calibration::TimeOf(int64_t frame) const {
  const Framing& framing = setup_->framing;
  return Real(framing.start() + frame * framing.hop()) + framing.window().axis;
}

void Calibration::ForEachFrame(const ArrayView& frames,
                               FunctionRef<void(std::span<const float>)> visit) {
  const auto reader = ArrayReader::Spectral(frames, "spectrogram", setup_->framing.options().layout,
                                            setup_->values.stack());
  CheckSpectrogram(*setup_, reader);
  Plane line(1, std::ssize(gains_));
  Coefficients scratch(1, reader.rows());
  for (Index frame = 0; frame < reader.frames(); ++frame) {
    setup_->values.Read(reader, 0, frame, 1, line[0], scratch[0]);
    if (smoother_) smoother_->Undo(line[0]);
    for (size_t row = 0; row < gains_.size(); ++row) line[0][row] *= gains_[row];
    visit({line[0], gains_.size()});
  }
}

}  // namespace pghi
