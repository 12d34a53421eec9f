// The parameters that an .npz file stores beside its array.

#pragma once

#include <string>

#include "core/base/fail.h"
#include "pghi/options.h"

namespace pghi {

std::string WriteParameters(const TransformOptions& transform, const ValueOptions& values);

// Fills in the fields that are not set. `name` is the file's, for errors.
void ApplyParameters(const std::string& json, const std::string& name, TransformOptions& transform,
                     ValueOptions& values, Warnings& notes);

}  // namespace pghi
