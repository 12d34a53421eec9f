#pragma once

#include "core/values/setup.h"

namespace pghi {

// Warns of each part of a preset that the caller has kept, although it belongs with one that the
// caller has replaced. Stating the part silences the warning. `transform` and `values` are as
// given.
void WarnOfStaleParts(const TransformOptions& transform, const ValueOptions& values, Setup& setup);

}  // namespace pghi
