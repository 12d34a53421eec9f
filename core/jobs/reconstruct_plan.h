#pragma once

#include <optional>

#include "core/plan/setup.h"
#include "core/values/array_reader.h"
#include "pghi/pghi.h"

namespace pghi {

// A reconstruction request, checked in all but its values and with every default filled in.
struct ReconstructPlan {
  ReconstructPlan(const ReconstructRequest& request, const Limits& limits);

  ArrayReader input;
  bool from_audio;
  Setup setup;
  Extent extent;
  // Without known_phase, a mask picks from the input's own phase.
  std::optional<ArrayReader> known_phase;
  std::optional<ArrayReader> known_mask;
  std::optional<ArrayReader> initial_phase;
  MethodOptions method;
  Outputs outputs;
  int sample_bits;
};

}  // namespace pghi
