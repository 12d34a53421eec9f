// Kaldi's cepstral coefficients, whose first one may have been replaced by the frame's log energy.
// That is the energy of the samples before the pre-emphasis and the window.

#pragma once

#include <array>
#include <vector>

#include "core/base/context.h"
#include "core/options/framing.h"
#include "core/values/array_reader.h"
#include "core/values/storage.h"
#include "core/values/target.h"

namespace pghi {

// The other coefficients give the bands up to their level. This finds that from the energy.
class FrameEnergy {
 public:
  FrameEnergy(const Framing& framing, const Target& target);

  // Scales the magnitudes of the bands, so that the root of their frame's energy is `amplitude`.
  void Impose(double amplitude, float* bands) const;

 private:
  std::vector<double> weights_;  // What a unit of each band's power adds to the energy.
};

// Tells the log energy from a true first coefficient, in the first channel.
class EnergyDetector {
 public:
  void Add(const ArrayReader& chunk, const Storage& storage, Context& context);
  bool Found(double lifter) const;

 private:
  static constexpr Index kTerms = 5;

  Index frames_ = 0;
  bool in_range_ = true;
  std::array<float, kTerms> last_{};
  std::array<double, kTerms> changes_{};  // The sums of their squares, from frame to frame.
};

}  // namespace pghi
