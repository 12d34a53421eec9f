#include "core/solve/bands/pulses.h"

#include <cfloat>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/simd/line_kernels.h"

namespace pghi {
namespace {

// A shorter window holds too few periods, and under a longer one a voice does not keep its pitch.
constexpr double kShortestWindowSeconds = 0.016;
constexpr double kLongestWindowSeconds = 0.13;
constexpr double kLowestRate = 6000;
constexpr Index kMostPulses = 80;  // The highest pitch has fewer under the longest window.

// The pulses fade in where the bands lose the harmonics, and out where a voice is mostly breath.
constexpr std::array<double, 4> kPulsedHz = {1200, 1600, 3000, 8000};
constexpr std::array<double, 2> kShares = {0.97, 0.5};  // At 3 and 8 kHz. The rest is breath.
// Nor are they needed under bands that lie closer together than these, which keep the harmonics.
constexpr std::array<double, 2> kSpacingHz = {35, 55};
constexpr double kMadeHz = 9000;  // The highest band that they are scaled to reaches this far.

// The smoothed spectrum has this many steps up to the highest pulsed frequency. Half as many terms
// of its cepstrum reach to 2 ms, which holds the formants and leaves out the harmonics.
constexpr Index kSteps = 64;
constexpr Index kTerms = kSteps / 2;
constexpr float kDeepestValley = 1e-3F;  // Of the peak.

// theta(v) = -sum over q of c(q) sin(q v)
// c(q) = 2 / n sum over the n steps w of L(w) cos(q w)
Buffer<float> HilbertMatrix() {
  std::array<double, 2 * kSteps> sines;
  for (Index i = 0; i < 2 * kSteps; ++i) sines[i] = std::sin(std::numbers::pi * Real(i) / kSteps);
  std::array<double, 2 * kSteps> sums = {};
  for (Index term = 1; term < kTerms; ++term) {
    const double taper = std::cos(std::numbers::pi / 2 * Real(term) / kTerms);
    for (Index i = 0; i < 2 * kSteps; ++i) sums[i] += taper * sines[term * i % (2 * kSteps)];
  }
  Buffer<float> matrix(kSteps * kSteps);
  for (Index from = 0; from < kSteps; ++from) {
    for (Index to = 0; to < kSteps; ++to) {
      const double radians = -(sums[to + from + 1] + sums[Mod(to - from, 2 * kSteps)]) / kSteps;
      matrix[from * kSteps + to] = static_cast<float>(radians / (2 * std::numbers::pi));
    }
  }
  return matrix;
}

}  // namespace

bool PulseMaker::Suits(const Framing& framing) {
  const double rate = Real(framing.options().sample_rate.value_or(0));
  return rate >= kLowestRate && framing.window_length() <= framing.fft_size() &&
         Real(framing.window_length()) >= kShortestWindowSeconds * rate &&
         Real(framing.window_length()) <= kLongestWindowSeconds * rate;
}

PulseMaker::PulseMaker(const GaborSystem& system, double sample_rate, const Target& target)
    : system_(system), target_(target), shares_(system.stride), hilbert_(HilbertMatrix()) {
  const double bin_hz = sample_rate / Real(system.fft_size);
  step_bins_ = std::llrint(kPulsedHz[3] / kSteps / bin_hz);
  seen_steps_ = std::clamp<Index>(target.filters()->end() / step_bins_, 1, kSteps);
  bins_ = std::min(system.stride, RoundUp(std::llrint(kMadeHz / bin_hz), kLanes));
  const std::vector<double> centres = target.filters()->Centres();
  for (Index k = 0; k < system.bins && Real(k) * bin_hz < kPulsedHz[3]; ++k) {
    const auto along = [&](size_t edge) {
      return std::clamp(
          (Real(k) * bin_hz - kPulsedHz[edge]) / (kPulsedHz[edge + 1] - kPulsedHz[edge]), 0.0, 1.0);
    };
    const double spacing = PositionAmong(centres, Real(k)).spacing * bin_hz;
    const double lost = (spacing - kSpacingHz[0]) / (kSpacingHz[1] - kSpacingHz[0]);
    shares_[k] = static_cast<float>(std::clamp(lost, 0.0, along(0)) *
                                    std::lerp(kShares[0], kShares[1], along(2)));
  }
}

Cost PulseMaker::Price(const Workload& work, double sample_rate) {
  const double pulses = PitchFinder::kHighestHz * work.span / sample_rate;
  const double bins = std::min(work.stride, kMadeHz * work.fft_size / sample_rate + kLanes);
  return {
      4 * (work.stride + kSteps * kSteps) + 16 * kMostTrainedBands + 500,
      3e4 + 100 * work.stride +
          work.frames * (1000 + work.projection + (3 + 0.2 * pulses) * bins + 5 * work.overlap)};
}

void PulseMaker::Add(PitchTrack& track, Index frame, Index end, const float* rows,
                     const float* estimate, FrameFft& fft, float* spectrum) const {
  const float clarity = track[frame].clarity;
  if (clarity == 0) return;
  std::array<Pulse, kMostPulses> pulses;
  const Index count = FindPulses(track, frame, end, pulses);
  auto* const phase = reinterpret_cast<uint32_t*>(fft.lines());
  FindMinimumPhase(estimate, phase);
  VoiceMath().add_pulses(std::span(pulses).first(count), phase, bins_, system_.stride,
                         fft.spectrum());
  target_.Project(rows, fft.spectrum(), fft.lines());
  VoiceMath().cross_fade(fft.spectrum(), shares_.data(), clarity, bins_, system_.stride, spectrum);
}

// It walks from the frame's middle to each end of the window, a hop at a time. Where the voice
// ends, or is not known yet, its pitch stays as it was.
Index PulseMaker::FindPulses(PitchTrack& track, Index frame, Index end,
                             std::span<Pulse> pulses) const {
  Index count = 0;
  const auto add = [&](double samples) {
    const Index at = system_.origin + std::llrint(samples);
    if (at < 0 || at >= system_.span || count == std::ssize(pulses)) return;
    pulses[count++] = {FixedTurns(samples / Real(system_.fft_size)), system_.analysis[at]};
  };
  for (const Index side : {-1, 1}) {
    double periods = track[frame].rate;  // In the hop that is being walked.
    double to_pulse = side < 0 ? track[frame].phase : 1 - track[frame].phase;
    bool joined = true;
    for (Index hops = 0; 2 * hops * system_.hop <= system_.span; ++hops) {
      const Index later = side < 0 ? frame - hops : frame + hops + 1;
      joined = joined && later < end && track.has(later) && track[later].advance > 0;
      if (joined) periods = track[later].advance;
      for (; to_pulse < periods; ++to_pulse)
        add(Real(side * system_.hop) * (Real(hops) + to_pulse / periods));
      to_pulse -= periods;
    }
  }
  return count;
}

void PulseMaker::FindMinimumPhase(const float* estimate, uint32_t* phase) const {
  std::array<float, kSteps + 2> sums;
  for (Index step = 0; step < kSteps; ++step) {
    // Past the bands the level is held, since a cliff would delay the frequencies below it.
    const float* const bins = estimate + std::min(step, seen_steps_ - 1) * step_bins_;
    sums[step + 1] = std::accumulate(bins, bins + step_bins_, 0.0F);
  }
  sums.front() = sums[1];
  sums.back() = sums[kSteps];
  std::array<float, kSteps> levels;
  for (Index step = 0; step < kSteps; ++step)
    levels[step] = sums[step] + 2 * sums[step + 1] + sums[step + 2];
  const float peak = LineMath().range(levels.data(), kSteps).high;
  LineMath().log(levels.data(), std::max(kDeepestValley * peak, FLT_MIN), kSteps, levels.data());
  std::array<float, kSteps> turns;
  VoiceMath().combine(levels, hilbert_.data(), kSteps, turns.data());
  // Straight lines join the middles of the steps.
  for (Index step = -1, bin = 0; bin < bins_; ++step) {
    const float from = turns[std::clamp<Index>(step, 0, kSteps - 1)];
    const uint32_t slope =
        FixedTurns((turns[std::min(step + 1, kSteps - 1)] - from) / Real(step_bins_));
    uint32_t value = FixedTurns(from);
    for (const Index stop = std::min(bins_, (step + 1) * step_bins_ + step_bins_ / 2); bin < stop;
         value += slope)
      phase[bin++] = value;
  }
}

}  // namespace pghi
