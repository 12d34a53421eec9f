// The impulse model of the onsets start.
//
// An impulse at sample a n0 has a phase that is linear in frequency, in every frame n that sees it:
//
//   phase(m, n) = phase(m - 1, n) + 2 pi a (n - n0) / M                            (equation 35)
//
// The paper leaves open how to find the onsets and their cells, and names that as the difficulty.
// Here an onset is a peak, over time, of the mean log-magnitude of a frame. An impulse raises all
// bins, while a tone raises few and so hardly moves that mean. What a bin has gained at the peak is
// taken for the impulse, and fades over the frames around it as the window does. A cell follows
// equation 35 if that accounts for most of its magnitude.

#pragma once

#include <cstdint>
#include <vector>

#include "core/solve/problem.h"

namespace pghi {

// Three values in a row rise by `rise` and then fall by `fall`. The parabola through them peaks
// this far after the middle one, from -0.5 to 0.5.
inline double TopOfParabola(float rise, float fall) { return 0.5 * (rise - fall) / (rise + fall); }

class Impulses {
 public:
  static Cost Price(const Workload& work);

  // Finds the onsets. The ends of a circular signal count as ends.
  void Detect(const Problem& problem);

  // Gives the cells of a frame that belong to its nearest onset that impulse's phase.
  void Unwrap(const Problem& problem, Index frame, uint32_t* phase) const;

 private:
  struct Onset {
    Index frame;   // The one in which it is loudest.
    Index before;  // An earlier frame that hardly sees it.
    double time;   // n0, in frames.
  };

  void MeasureFrames(const Problem& problem);

  std::vector<Onset> onsets_;  // In order of time.
  Buffer<float> means_;        // The mean log-magnitude of each frame.
  Buffer<float> logs_;
};

}  // namespace pghi
