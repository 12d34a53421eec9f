#include "core/solve/bands/pitch.h"

#include <cfloat>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/simd/line_kernels.h"

namespace pghi {
namespace {

// The periods reach past a voice's at both ends, so that a higher or a lower sound is not taken for
// a voice at a multiple of its pitch.
constexpr double kShortestPeriod = 0.8e-3;
constexpr double kPeriodStep = 0.2e-3;
constexpr double kLowestHz = 58;

constexpr std::array<double, 4> kLowHz = {30, 70, 900, 1200};
constexpr std::array<double, 4> kHarmonicsHz = {300, 500, 1000, 1400};
constexpr std::array<double, 4> kFormantsHz = {1200, 1400, 2800, 3200};
constexpr double kMeanReachHz = 200;  // The local mean spans about one spacing of the harmonics.
constexpr double kCountedHz = 2000;   // Up to here the harmonics' phase is near enough to true.
constexpr Index kMostHarmonics = 32;
constexpr std::array<double, 2> kHissHz = {3000, 7500};

// Dividing by all that the window leaves would make too much of noise at the long periods.
constexpr double kLeastLeft = 0.3;
constexpr double kPowerOfLeft = 0.85;
// Twice a period has the same likeness, so each octave down loses this much.
constexpr float kOctaveCost = 0.05F;
// A leap of an octave costs the likeness of this many seconds. No leap counts as more octaves than
// the second number.
constexpr double kLeapSeconds = 0.016;
constexpr float kCostliestLeap = 0.6F;
constexpr double kWidestGlide = 1.19;  // The ratio of two frames' pitch, if they are one voice.

float Between(float value, const std::array<float, 2>& bounds) {
  return std::clamp((value - bounds[0]) / (bounds[1] - bounds[0]), 0.0F, 1.0F);
}

}  // namespace

PitchFinder::PitchFinder(const GaborSystem& system, double sample_rate, const Target& target,
                         const Tuning& tuning)
    : system_(system),
      tuning_(tuning),
      bin_hz_(sample_rate / Real(system.fft_size)),
      hop_seconds_(Real(system.hop) / sample_rate),
      low_(StretchOf(kLowHz, system.bins)),
      harmonics_(StretchOf(kHarmonicsHz, system.bins)),
      formants_(StretchOf(kFormantsHz, target.filters()->end() - BinAt(kMeanReachHz))),
      cosines_(low_.weights.size() * Pitch::kPeriods),
      octaves_(Pitch::kPeriods),
      magnitude_(system.stride + BinAt(kMeanReachHz) + kLanes),
      means_(std::max(harmonics_.weights.size(), formants_.weights.size())) {
  for (Index index = 0; index < Pitch::kPeriods; ++index) {
    const double period = kShortestPeriod + Real(index) * kPeriodStep;
    octaves_[index] = static_cast<float>(std::log2(period / kShortestPeriod));
    // A window must hold two periods to show them, and the bins take a longer one for a shorter.
    if (2 * period * sample_rate > Real(system.span)) continue;
    const double left =
        std::exp(-std::numbers::pi * std::pow(period * sample_rate, 2) / system.gamma);
    // Each cosine follows from the two before it.
    const double angle = 2 * std::numbers::pi * bin_hz_ * period;
    const double gain = std::pow(std::max(left, kLeastLeft), -kPowerOfLeft);
    const double step = 2 * std::cos(angle);
    double now = gain * std::cos(angle * Real(low_.first));
    double before = gain * std::cos(angle * Real(low_.first - 1));
    for (Index k = 0; k < low_.weights.size(); ++k) {
      cosines_[k * Pitch::kPeriods + index] = static_cast<float>(low_.weights[k] * now);
      before = std::exchange(now, step * now - before);
    }
  }
}

Cost PitchFinder::Price(const Workload& work, double sample_rate) {
  const double bins = kLowHz[3] * work.fft_size / sample_rate + 2 * kLanes;
  return {4 * (work.stride + (Pitch::kPeriods + 7) * bins) + 2e3,
          500 * bins + 2e4 + work.frames * (1500 + 25 * bins + work.stride)};
}

Index PitchFinder::BinAt(double hz) const {
  return std::min<Index>(system_.bins - 1, std::llrint(hz / bin_hz_));
}

PitchFinder::Stretch PitchFinder::StretchOf(const std::array<double, 4>& hz, Index end) const {
  const Index first = BinAt(hz[0]);
  const Index count = std::max<Index>(0, std::min(end, BinAt(hz[3])) - first);
  Stretch stretch = {first, Buffer<float>(RoundUp(count, kLanes))};
  for (Index k = 0; k < count; ++k) {
    const double at = Real(first + k) * bin_hz_;
    const double weight = std::min((at - hz[0]) / (hz[1] - hz[0]), (hz[3] - at) / (hz[3] - hz[2]));
    stretch.weights[k] = static_cast<float>(std::clamp(weight, 0.0, 1.0));
    stretch.total += stretch.weights[k];
  }
  return stretch;
}

void PitchFinder::Find(const float* spectrum, const float* before, const float* estimate,
                       Index frame, PitchTrack& track) {
  const Pitch* const last = track.has(frame - 1) ? &track[frame - 1] : nullptr;
  Pitch& pitch = track[frame] = {};
  LineMath().magnitude(spectrum, system_.stride, magnitude_.data());
  const double hz = 1 / ChoosePeriod(last, pitch);
  pitch.clarity = JudgeClarity(pitch.clarity, hz, estimate);
  const double rate = hz * hop_seconds_;
  pitch.rate = static_cast<float>(rate);
  if (pitch.clarity == 0 || last == nullptr || last->clarity == 0 ||
      std::max(rate / last->rate, last->rate / rate) > kWidestGlide)
    return;
  const double advance = CountPeriods(spectrum, before, rate, last->rate);
  pitch.advance = static_cast<float>(advance);
  pitch.phase = static_cast<float>(std::fmod(last->phase + advance, 1.0));
}

double PitchFinder::ChoosePeriod(const Pitch* last, Pitch& pitch) {
  constexpr Index kCount = Pitch::kPeriods;
  const std::span<const float> low(&magnitude_[low_.first], low_.weights.size());
  const float sum = LineMath().inner(low_.weights.data(), low.data(), std::ssize(low));
  if (!std::isnormal(sum)) return INFINITY;
  std::array<float, kCount> likeness;
  VoiceMath().combine(low, cosines_.data(), kCount, likeness.data());
  float* const scores = pitch.scores.data();
  const auto slope = static_cast<float>(kLeapSeconds / hop_seconds_);
  if (last != nullptr)
    VoiceMath().carry(last->scores.data(), octaves_.data(), slope, slope * kCostliestLeap, kCount,
                      scores);
  for (Index i = 0; i < kCount; ++i) scores[i] += likeness[i] / sum - kOctaveCost * octaves_[i];
  const float highest = LineMath().range(scores, kCount).high;
  const Index best =
      std::clamp<Index>(std::find(scores, scores + kCount, highest) - scores, 1, kCount - 2);
  for (float& score : pitch.scores) score -= highest;
  pitch.clarity = likeness[best] / sum;
  // The top of the parabola through three periods.
  const double slant = likeness[best + 1] - likeness[best - 1];
  const double bend = 2 * likeness[best] - likeness[best + 1] - likeness[best - 1];
  const double offset = bend > 0 ? std::clamp(0.5 * slant / bend, -1.0, 1.0) : 0;
  return kShortestPeriod + (Real(best) + offset) * kPeriodStep;
}

float PitchFinder::JudgeClarity(float likeness, double hz, const float* estimate) {
  float clarity = Between(likeness, tuning_.voice_likeness);
  if (clarity == 0 || hz < kLowestHz || hz > kHighestHz || formants_.total == 0 || Hisses())
    return 0;
  // A cosine's mean square is a half.
  const Ripple low = RippleOf(harmonics_, hz);
  clarity *= Between(low.along_cosine / std::sqrt(low.energy / 2 + FLT_MIN), tuning_.voice_fit);
  if (clarity == 0) return 0;
  std::copy_n(estimate, system_.stride, magnitude_.data());
  const Ripple high = RippleOf(formants_, hz);
  const float harmonic = std::max(0.0F, high.along_cosine);
  const float other = std::sqrt(std::max(0.0F, high.energy - 2 * harmonic * harmonic));
  return clarity * (1 - Between(other, tuning_.other_peaks));
}

Ripple PitchFinder::RippleOf(const Stretch& stretch, double hz) {
  const Index reach = BinAt(kMeanReachHz);
  const float* const values = &magnitude_[stretch.first];
  const double share = 1 / Real(2 * reach + 1);
  double sum = std::accumulate(values - reach, values + reach, 0.0);
  for (Index k = 0; k < stretch.weights.size(); ++k) {
    // Rounding must not leave the sum below one of its terms.
    means_[k] = static_cast<float>(share * std::max<double>(sum + values[k + reach], values[k]));
    sum += double{values[k + reach]} - values[k - reach];
  }
  const Ripple sums =
      VoiceMath().ripple(values, means_.data(), stretch.weights.data(), stretch.first,
                         FixedTurns(bin_hz_ / hz), stretch.weights.size());
  return {sums.along_cosine / stretch.total, sums.energy / stretch.total};
}

// A model's bands often keep the harmonics of a vowel through the hiss that follows it.
bool PitchFinder::Hisses() {
  const auto energy = [&](double from, double to) {
    const float* const first = &magnitude_[BinAt(from)];
    return LineMath().inner(first, first, BinAt(to) - BinAt(from));
  };
  return energy(kHissHz[0], kHissHz[1]) > energy(kLowHz[1], kLowHz[2]);
}

double PitchFinder::CountPeriods(const float* spectrum, const float* before, double rate,
                                 double last_rate) {
  const double bins_per_rate = Real(system_.fft_size) / Real(system_.hop);
  const Index count =
      std::min(kMostHarmonics, static_cast<Index>(kCountedHz * hop_seconds_ / rate));
  // The harmonics of both frames, as one spectrum.
  constexpr Index kBoth = 2 * kMostHarmonics;
  std::array<float, 2 * kBoth> cells = {};
  std::array<float, kMostHarmonics> weights = {};
  for (Index i = 0; i < count; ++i) {
    const Index bin = std::llrint(Real(i + 1) * rate * bins_per_rate);
    const Index last_bin = std::llrint(Real(i + 1) * last_rate * bins_per_rate);
    for (const Index part : {0, 1}) {
      cells[part * kBoth + i] = spectrum[part * system_.stride + bin];
      cells[part * kBoth + kMostHarmonics + i] = before[part * system_.stride + last_bin];
    }
    weights[i] = static_cast<float>((i + 1) * (i + 1)) *
                 std::sqrt(std::abs(cells[i]) + std::abs(cells[kBoth + i]));
  }
  std::array<uint32_t, kBoth> phases;
  LineMath().angle(cells.data(), kBoth, phases.data());
  // Each harmonic refines the count, which tells how many whole turns the next one has made.
  const double expected = (rate + last_rate) / 2;
  double periods = expected;
  double total = 0;
  for (Index i = 0; i < count; ++i) {
    const auto surplus = static_cast<int32_t>(phases[i] - phases[kMostHarmonics + i] -
                                              FixedTurns(Real(i + 1) * periods));
    total += weights[i];
    if (total > 0) periods += surplus * (0x1p-32 * weights[i] / total / Real(i + 1));
  }
  return std::clamp(periods, expected / kWidestGlide, expected * kWidestGlide);
}

}  // namespace pghi
