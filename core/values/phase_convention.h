#pragma once

#include <cstdint>

#include "core/base/buffer.h"
#include "core/options/framing.h"

namespace pghi {

// Moves spectra between our phase origin, the middle of the window, and the caller's. For one
// thread.
class PhaseConvention {
 public:
  explicit PhaseConvention(const Framing& framing);

  void ToCaller(Index frame, const float* spectrum, float* out) {
    Shift(framing_.PhaseOrigin(frame), spectrum, out);
  }
  void FromCaller(Index frame, const float* spectrum, float* out) {
    Shift(-framing_.PhaseOrigin(frame), spectrum, out);
  }

 private:
  void Shift(Index samples, const float* spectrum, float* out);

  const Framing& framing_;
  Index stride_;
  Index samples_ = -1;  // What ramp_ was made for.
  Buffer<float> ramp_;
  Buffer<float> ones_;
  Buffer<uint32_t> phase_;
};

}  // namespace pghi
