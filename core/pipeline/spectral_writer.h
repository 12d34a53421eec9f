#pragma once

#include <span>

#include "core/base/buffer.h"
#include "core/plan/setup.h"
#include "core/values/phase_convention.h"
#include "pghi/pghi.h"

namespace pghi {

// Sizes the spectral arrays that `outputs` names, in the caller's layout.
void ShapeSpectralOutputs(const Setup& setup, const Outputs& outputs,
                          std::span<const int64_t> channel_shape, Index frames, Result& result);

// Writes frames into those arrays, in the caller's convention and scale. For one thread.
class SpectralWriter {
 public:
  SpectralWriter(const Setup& setup, const Outputs& outputs);

  struct Slot {
    Index channel;
    Index index;   // Among the arrays' frames...
    Index frames;  // ...of which there are this many.
    Index frame;   // In the whole signal.
  };

  // Where `known_radians` is given and not NaN, it is returned as the phase.
  void Write(const Slot& slot, const float* spectrum, Result& result,
             const float* known_radians = nullptr);

 private:
  void Place(const Slot& slot, const float* line, Index count, Index part, Array& array) const;

  const Setup& setup_;
  Outputs outputs_;
  PhaseConvention convention_;
  Buffer<float> spectrum_;
  Buffer<float> line_;
  Buffer<uint32_t> phase_;
};

}  // namespace pghi
