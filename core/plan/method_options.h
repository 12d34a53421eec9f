#pragma once

#include "core/base/fail.h"
#include "core/base/limits.h"
#include "pghi/options.h"

namespace pghi {

struct MethodHints {
  bool mel = false;          // Bands leave more to find, so the qualities iterate longer.
  bool start_given = false;  // The caller brings a phase to start from.
  bool live = false;         // Frame by frame, where rtisi-la refines a start if it has one.
};

// Checks the options and fills in every default. `init` stays unspecified if no start is to be
// made: it is given, or the refinement makes its own. Warns of options that have no effect, and
// clears them.
MethodOptions ResolveMethod(MethodOptions options, const MethodHints& hints, const Limits& limits,
                            Warnings& warnings);

}  // namespace pghi
