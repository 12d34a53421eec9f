// The parameters that an .npz file stores beside its array.

#pragma once

#include <cstdint>
#include <string>

#include "core/base/fail.h"
#include "formats/result_writer.h"
#include "pghi/options.h"

namespace pghi {

// A version differs from the one before only in having options that its readers would pass over. It
// is written only if one of them is used.
inline constexpr int64_t kLatestFormatVersion = 3;

StoredParameters WriteParameters(const TransformOptions& transform, const ValueOptions& values);

// Fills in the fields that are not set. `name` is the file's, for errors.
void ApplyParameters(const std::string& json, const std::string& name, TransformOptions& transform,
                     ValueOptions& values, Warnings& notes);

// In the scipy convention, the first builds of 1.0.0 left out first frames that only a window's
// trailing zeros would have laid over the signal. Such a file is known by having too few frames for
// its length. This replaces its window by the same one without those zeros, whose frames start
// where the stored ones do. Other parameters are left as they are.
void MigrateStoredFrames(int64_t frames, TransformOptions& transform, Warnings& notes);

}  // namespace pghi
