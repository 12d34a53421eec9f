#pragma once

#include "core/base/fail.h"
#include "core/input/limits.h"
#include "pghi/options.h"

namespace pghi {

struct MethodHints {
  bool mel = false;          // Bands leave more to find, so the qualities iterate longer.
  bool start_given = false;  // The caller brings a phase to start from.
};

// Checks the options and fills in every default. `init` stays unspecified if no start is to be
// made: it is given, or the refinement makes its own.
MethodOptions ResolveMethod(MethodOptions options, const MethodHints& hints, const Limits& limits,
                            Warnings& warnings);

}  // namespace pghi
