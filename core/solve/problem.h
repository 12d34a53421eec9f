// The one interface of all methods. To add a method, write a Solver and give it an entry in
// methods.cc.

#pragma once

#include <cstdint>

#include "core/base/buffer.h"
#include "core/gabor/transform.h"
#include "core/solve/tuning.h"
#include "pghi/options.h"

namespace pghi {

// One channel's magnitudes, and what else is known about it.
struct Problem {
  const GaborSystem& system() const { return transform.system(); }
  Context& context() const { return transform.context(); }
  Index frames() const { return transform.extent().frames; }

  // The frame `step` after this one, around the circle if there is one; else -1 past the ends.
  Index Neighbor(Index frame, Index step) const;

  // The frame's line of `known`, or null.
  const float* Known(Index frame) const {
    return frame < std::ssize(known) ? known[frame] : nullptr;
  }

  // Whether the frame's rows are all zero, so that it adds nothing to any signal.
  bool Silent(Index frame) const;
  float Energy(Index frame) const {
    return LineMath().inner(magnitudes[frame], magnitudes[frame], magnitudes.stride());
  }

  uint32_t Key(Index frame) const;  // Of the frame's random numbers.
  void RandomPhase(Index frame, uint32_t* phase) const;

  // Moves a spectrum to the nearest one that has the wanted magnitudes s and the known phase. For
  // linear bins that is c = s exp(i phase), the paper's equation 33.
  // `scratch` is two lines.
  void Constrain(Index frame, float* spectrum, float* scratch) const;

  // Gives a spectrum the known phase.
  void ImposeKnown(Index frame, float* spectrum) const;

  Transform& transform;
  const Target& target;
  Plane rows;                   // What the target is to give.
  Plane magnitudes;             // The same for linear bins; for mel bands, a first estimate.
  const MethodOptions& method;  // With every default filled in.
  float peak = 0;               // The largest magnitude so far.
  float quiet = 0;              // Cells up to this magnitude have no usable gradient.

  // A spectrum or null for each of the first frames. A cell that is not zero has the phase to keep.
  std::span<const float* const> known;
  bool frozen = false;  // Those lines are final: their magnitudes must be kept too.

  Index first_frame = 0;  // Where frame 0 stands in a longer stream.
  double stretch = 1;     // This hop over the one that the magnitudes were analysed with.
  Tuning tuning;
  Index iterations = method.iterations.value_or(0);  // Of the solver that is running.
};

// A solver may keep memory between runs, but no state.
class Solver {
 public:
  virtual ~Solver() = default;

  // A start fills `coefficients`, which has its size already; a refinement improves them. Either
  // leaves them constrained. Returns the iterations done.
  virtual Index Run(const Problem& problem, Coefficients& coefficients) = 0;

  // The cost of a run, beyond the problem and the coefficients.
  virtual Cost Price(const Workload& work) const = 0;
};

// The constrained coefficients that are nearest to those of a padded signal.
void ConstrainedAnalysis(const Problem& problem, const Buffer<float>& padded,
                         Coefficients& coefficients);

// The key of a frame's random phases.
uint32_t RandomKey(uint64_t seed, Index frame);

}  // namespace pghi
