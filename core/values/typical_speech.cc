#include "core/values/typical_speech.h"

#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

namespace pghi {
namespace {

// The mean and the deviation over time of the power for each Hz, in dB, in 80 mel bands of 25 ms.
// Each is the median of the six sets of recordings in Debian's pocketsphinx-testdata, with their
// pauses. Those end at 8 kHz, so the last point only continues the slope.
struct SpeechPoint {
  double hz;
  double mean;
  double deviation;
};
constexpr std::array kSpeechPoints = {
    SpeechPoint{60, -70, 9.5},     SpeechPoint{125, -74, 16},   SpeechPoint{250, -78, 18},
    SpeechPoint{500, -82, 17.5},   SpeechPoint{1000, -89, 14},  SpeechPoint{2000, -92, 14},
    SpeechPoint{3000, -93, 14},    SpeechPoint{4000, -98, 14},  SpeechPoint{6000, -104, 13.5},
    SpeechPoint{7500, -107, 12.5}, SpeechPoint{24000, -130, 10}};

// In the same recordings, the deviation of cepstral term k in dB, for each root of a band.
double TermDeviation(Index k) { return k == 0 ? 11.4 : 6.4 * std::pow(Real(k), -0.8); }

SpeechPoint SpeechAt(double hz) {
  hz = std::clamp(hz, kSpeechPoints.front().hz, kSpeechPoints.back().hz);
  const auto* const high = std::ranges::lower_bound(kSpeechPoints.begin() + 1, kSpeechPoints.end(),
                                                    hz, {}, &SpeechPoint::hz);
  const SpeechPoint& low = high[-1];
  const double share = std::log(hz / low.hz) / std::log(high->hz / low.hz);
  return {hz, std::lerp(low.mean, high->mean, share),
          std::lerp(low.deviation, high->deviation, share)};
}

// The values of a frame that lies this many deviations above the mean.
std::vector<float> SpeechFrame(const ValueScaling& values, const Framing& framing, double above) {
  const std::vector<double>& window = framing.window().samples;
  const double rate = Real(*framing.options().sample_rate);
  const double gain =
      std::sqrt(rate * std::inner_product(window.begin(), window.end(), window.begin(), 0.0));
  Coefficients spectrum(1, framing.bins());
  spectrum.Zero();
  for (Index k = 0; k < framing.bins(); ++k) {
    const double turns = Real(k) / Real(framing.fft_size());
    const SpeechPoint point = SpeechAt(turns * rate);
    const double emphasis =
        std::abs(1.0 - std::polar(*framing.options().preemphasis, 2 * std::numbers::pi * turns));
    spectrum[0][k] = static_cast<float>(gain * emphasis *
                                        std::pow(10, (point.mean + above * point.deviation) / 20));
  }
  Plane line(1, values.target().rows());
  Coefficients scratch(1, std::max(framing.bins(), values.rows()));
  const float* const frame = values.Encode(spectrum[0], line[0], scratch[0]);
  return {frame, frame + values.rows()};
}

}  // namespace

Statistics TypicalStatistics(const ValueScaling& values, const Framing& framing, bool deviations) {
  Statistics typical = {SpeechFrame(values, framing, 0)};
  if (!deviations) return typical;
  const ValueOptions& options = values.options();
  const Index first_term = framing.options().convention == Convention::kKaldi ? 0 : 1;
  typical.std = SpeechFrame(values, framing, 1);
  for (Index row = 0; row < values.rows(); ++row) {
    // A band that sees no bin does not vary, but no deviation may be zero.
    constexpr double kLeastDeviation = 1e-3;
    const double deviation = options.mfcc > 0
                                 ? TermDeviation(row) * std::sqrt(Real(*options.mel_bands)) /
                                       values.decibels_per_unit() *
                                       std::abs(LifterWeight(*options.lifter, row + first_term))
                                 : typical.std[row] - typical.mean[row];
    typical.std[row] = static_cast<float>(std::max(deviation, kLeastDeviation));
  }
  return typical;
}

}  // namespace pghi
