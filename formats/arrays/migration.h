// Reads what earlier releases stored, where today's transform would place it differently.

#pragma once

#include <cstdint>

#include "core/base/fail.h"
#include "pghi/options.h"

namespace pghi {

// In the scipy convention, release 7447326 left out first frames that only a window's trailing
// zeros would have laid over the signal. Such a file is known by having too few frames for its
// length. This replaces its window by the same one without those zeros, whose frames start where
// the stored ones do. Other parameters are left as they are.
void MigrateStoredFrames(int64_t frames, TransformOptions& transform, Warnings& notes);

}  // namespace pghi
