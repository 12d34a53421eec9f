#include "core/values/frame_energy.h"

#include <complex>
#include <numbers>
#include <numeric>
#include <utility>

#include "core/values/cepstrum.h"

namespace pghi {

using std::numbers::pi;

// By Parseval, the power of the bins sums to the energy times half the FFT size times the mean
// square of the window. The triangles sum to 1 at each bin, and the pre-emphasis is undone in each
// band.
FrameEnergy::FrameEnergy(const Framing& framing, const Target& target) {
  const TransformOptions& options = framing.options();
  const auto bands_of = [&](double emphasis) {
    Coefficients lines(2, framing.bins());
    lines.Zero();
    for (Index k = 0; k < framing.bins(); ++k) {
      const double gain =
          std::abs(1.0 - std::polar(emphasis, 2 * pi * Real(k) / Real(framing.fft_size())));
      lines[0][k] = static_cast<float>(1 / gain);
    }
    Plane bands(1, target.rows());
    target.Observe(lines[0], bands[0], lines[1]);
    return bands;
  };
  const std::vector<double>& window = framing.window().samples;
  const double gain = Real(framing.fft_size()) / 2 *
                      std::inner_product(window.begin(), window.end(), window.begin(), 0.0) /
                      Real(std::ssize(window)) / std::pow(options.full_scale.value_or(1), 2);
  const Plane flat = bands_of(0);
  const Plane undone = bands_of(*options.preemphasis);
  for (Index band = 0; band < target.rows(); ++band)
    weights_.push_back(flat[0][band] > 0 ? std::pow(undone[0][band] / flat[0][band], 2) / gain : 0);
}

void FrameEnergy::Impose(double amplitude, float* bands) const {
  double energy = 0;
  for (size_t band = 0; band < weights_.size(); ++band)
    energy += weights_[band] * bands[band] * bands[band];
  const double gain = energy > 0 ? amplitude / std::sqrt(energy) : 0;
  for (size_t band = 0; band < weights_.size(); ++band)
    bands[band] = static_cast<float>(gain * bands[band]);
}

void EnergyDetector::Add(const ArrayReader& chunk, const Storage& storage, Context& context) {
  // Kaldi's floor, and a window of 16-bit samples at full scale.
  constexpr float kLeast = -16;
  constexpr float kMost = 28;
  if (chunk.origin.channel > 0 || chunk.rows() < kTerms) return;
  std::vector<float> terms(chunk.rows());
  for (Index frame = 0; frame < chunk.frames() && in_range_; ++frame, ++frames_) {
    context.Poll();
    chunk.Read(0, frame, 1, terms.data(), 0);
    storage.Restore(terms.data());
    in_range_ = terms[0] >= kLeast && terms[0] <= kMost;
    for (Index k = 0; k < kTerms; ++k) {
      const double change = terms[k] - std::exchange(last_[k], terms[k]);
      changes_[k] += frames_ > 0 ? change * change : 0;
    }
  }
}

// A true first coefficient sums the logarithms of all bands, and leaves the range of an energy in
// nearly any recording. Where it does not, it still changes more from frame to frame than the next
// coefficients do, and an energy changes less.
bool EnergyDetector::Found(double lifter) const {
  double others = 0;
  for (Index k = 1; k < kTerms; ++k) {
    const double weight = LifterWeight(lifter, k);
    others += changes_[k] / (weight * weight) / (kTerms - 1);
  }
  return in_range_ && changes_[0] < others;
}

}  // namespace pghi
