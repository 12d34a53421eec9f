// Gives a voice its pitch pulses back.
//
// A voice excites all its formants once in each period. Wide mel bands record neither its harmonics
// nor when that happens, so any start returns noise there. This makes the spectrum of one click in
// each period instead, at the times t from the frame's middle that pitch.h has counted:
//
//   p(m) = exp(i theta(m)) sum over t of g(t) exp(-2 pi i m t / M)
//
// theta is the minimum phase of the frame's smoothed spectrum, which makes each click ring as the
// formants do. p is scaled to the given bands, and takes over the upper bins as far as the pitch is
// clear. The iterations that follow fit the two together.

#pragma once

#include "core/solve/bands/pitch.h"
#include "core/solve/bands/voice_kernels.h"

namespace pghi {

// It is immutable, so threads can share it.
class PulseMaker {
 public:
  // Whether such frames can show a voice's pitch, and have room above it for its pulses.
  static bool Suits(const Framing& framing);

  // `system` and `target` must outlive it.
  PulseMaker(const GaborSystem& system, double sample_rate, const Target& target);

  static Cost Price(const Workload& work, double sample_rate);

  // `estimate` is the frame's smooth magnitudes. The track is read up to frame `end`, and the FFT
  // gives only scratch memory. A frame without a clear pitch stays as it is.
  void Add(PitchTrack& track, Index frame, Index end, const float* rows, const float* estimate,
           FrameFft& fft, float* spectrum) const;

 private:
  // Returns how many there are.
  Index FindPulses(PitchTrack& track, Index frame, Index end, std::span<Pulse> pulses) const;
  void FindMinimumPhase(const float* estimate, uint32_t* phase) const;

  const GaborSystem& system_;
  const Target& target_;
  Index step_bins_;        // That one step of the smoothed spectrum spans.
  Index seen_steps_;       // Those that lie under the bands.
  Index bins_;             // That the pulses are made for, in whole vectors.
  Buffer<float> shares_;   // Of each bin's power, that they take at a clear pitch.
  Buffer<float> hilbert_;  // What each step's logarithm adds to the phase at each step, in turns.
};

}  // namespace pghi
