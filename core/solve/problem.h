// The one interface of all methods. To add a method, write a Solver and give it an entry in
// methods.cc.

#pragma once

#include <cstdint>
#include <memory>

#include "core/base/buffer.h"
#include "core/gabor/transform.h"
#include "pghi/options.h"

namespace pghi {

class MelBank;

// One channel's magnitudes, and what else is known about it.
struct Problem {
  const GaborSystem& system() const { return transform.system(); }
  Context& context() const { return transform.context(); }
  Index frames() const { return transform.extent().frames; }

  // The frame `step` after this one, around the circle if there is one; else -1 past the ends.
  Index Neighbor(Index frame, Index step) const;

  // Cells up to this magnitude have no usable gradient.
  float Quiet(double tolerance) const;

  // The frame's line of `known`, or null.
  const float* Known(Index frame) const { return frame < known_frames ? (*known)[frame] : nullptr; }

  void RandomPhase(Index frame, uint32_t* phase) const;

  // Moves a spectrum to the nearest one that has the wanted magnitudes and the known phase.
  // `scratch` is two lines.
  void Constrain(Index frame, float* spectrum, float* scratch) const;

  // Gives a spectrum the known phase.
  void ImposeKnown(Index frame, float* spectrum) const;

  Transform& transform;
  const Plane& magnitudes;      // For mel bands, a first estimate.
  const MethodOptions& method;  // With every default filled in.
  float peak = 0;               // The largest magnitude.
  float plateau = 0;            // The level of a flat floor left by clipping, or zero.

  // In the first known_frames lines, a cell that is not zero has the phase that must be kept.
  const Coefficients* known = nullptr;
  Index known_frames = 0;
  bool frozen = false;  // Those lines are final: their magnitudes must be kept too.

  const MelBank* mel = nullptr;
  const Plane* bands = nullptr;

  Index first_frame = 0;  // Where frame 0 stands in a longer stream.
  double stretch = 1;     // This hop over the one that the magnitudes were analysed with.
};

// A solver may keep memory between runs, but no state.
class Solver {
 public:
  virtual ~Solver() = default;

  // A start fills `coefficients`, which has its size already; a refinement improves them. Either
  // leaves them constrained. Returns the iterations done.
  virtual Index Run(const Problem& problem, Coefficients& coefficients) = 0;
};

// The constrained coefficients that are nearest to those of a padded signal.
void ConstrainedAnalysis(const Problem& problem, const Buffer<float>& padded,
                         Coefficients& coefficients);

// Sets the problem's peak and plateau from its magnitudes.
void FindLevels(Problem& problem);

// The key of a frame's random phases.
uint32_t RandomKey(uint64_t seed, Index frame);

}  // namespace pghi
