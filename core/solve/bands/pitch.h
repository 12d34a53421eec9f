// Follows the pitch of a single voice, in the low bins where mel bands resolve its harmonics.
//
// A frame's pitch comes from its own spectrum and the frame before, so the same code serves whole
// signals, tiles and live streams. With the magnitudes s at the frequencies f:
//
// 1. The likeness of a period T is the sum of s cos(2 pi f T) over the sum of s, divided by what
//    the window leaves of it. Viterbi's search picks among the periods, without looking ahead.
// 2. A chord or a lone tone has a period too. So the harmonics above the first must also be there:
//    the ripple of s about its local mean must correlate with that cosine.
// 3. Higher up, a voice's bands are smooth but for that cosine. Other peaks there are the partials
//    of an instrument, which the bands resolve and the start has right.
// 4. An error of the pitch grows with each harmonic, so the periods from frame to frame are counted
//    from the phase by which the harmonics advance.

#pragma once

#include <array>

#include "core/base/sliding_buffer.h"
#include "core/gabor/workload.h"
#include "core/solve/bands/voice_kernels.h"
#include "core/solve/tuning.h"

namespace pghi {

struct Pitch {
  static constexpr Index kPeriods = 96;

  float clarity = 0;  // From 0, where there is no single clear pitch, to 1.
  float rate = 0;     // Periods for each hop, at the frame's middle.
  float advance = 0;  // Periods since the frame before, or zero if that has another voice or none.
  float phase = 0;    // The part of a period since the last pulse, at the frame's middle.
  std::array<float, kPeriods> scores = {};  // Of the search. The best period has zero.
};

// The pitch of each of a channel's frames.
class PitchTrack {
 public:
  bool has(Index frame) const { return frame >= floats_.begin() && frame < floats_.end(); }
  Pitch& operator[](Index frame) { return *reinterpret_cast<Pitch*>(floats_.at(frame)); }
  SlidingBuffer& floats() { return floats_; }

 private:
  SlidingBuffer floats_{sizeof(Pitch) / sizeof(float)};
};

class PitchFinder {
 public:
  static constexpr double kHighestHz = 450;  // Above it, bands resolve most of the harmonics.

  // `system` and `tuning` must outlive it.
  PitchFinder(const GaborSystem& system, double sample_rate, const Target& target,
              const Tuning& tuning);

  static Cost Price(const Workload& work, double sample_rate);

  // Finds track[frame], of which `estimate` is the smooth magnitudes. The spectrum before it is
  // only read if the track has that frame.
  void Find(const float* spectrum, const float* before, const float* estimate, Index frame,
            PitchTrack& track);

 private:
  // Weights over some bins, in whole vectors.
  struct Stretch {
    Index first;
    Buffer<float> weights;
    float total = 0;
  };

  Index BinAt(double hz) const;
  // Its weights fade in from the first frequency to the second, and out over the last two.
  Stretch StretchOf(const std::array<double, 4>& hz, Index end) const;
  // Returns the period in seconds, and leaves its likeness in pitch.clarity.
  double ChoosePeriod(const Pitch* last, Pitch& pitch);
  float JudgeClarity(float likeness, double hz, const float* estimate);
  bool Hisses();
  // Of magnitude_, as means over the stretch.
  Ripple RippleOf(const Stretch& stretch, double hz);
  double CountPeriods(const float* spectrum, const float* before, double rate, double last_rate);

  const GaborSystem& system_;
  const Tuning& tuning_;
  double bin_hz_;
  double hop_seconds_;
  Stretch low_;            // The bins of step 1...
  Stretch harmonics_;      // ...of step 2...
  Stretch formants_;       // ...and of step 3.
  Buffer<float> cosines_;  // For each low bin, its part in the likeness of each period.
  Buffer<float> octaves_;  // From the shortest period to each.
  Buffer<float> magnitude_;
  Buffer<float> means_;
};

}  // namespace pghi
