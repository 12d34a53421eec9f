// The parameters that an .npz file stores beside its array.

#pragma once

#include <string>

#include "core/base/fail.h"
#include "formats/result_writer.h"
#include "pghi/options.h"

namespace pghi {

// Version 2 differs from version 1 only in having options that a reader of version 1 would pass
// over. It is written only if one of them is used.
inline constexpr int64_t kLatestFormatVersion = 2;

StoredParameters WriteParameters(const TransformOptions& transform, const ValueOptions& values);

// Fills in the fields that are not set. `name` is the file's, for errors.
void ApplyParameters(const std::string& json, const std::string& name, TransformOptions& transform,
                     ValueOptions& values, Warnings& notes);

}  // namespace pghi
