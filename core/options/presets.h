#pragma once

#include <optional>

#include "core/base/fail.h"
#include "core/base/index.h"
#include "pghi/options.h"

namespace pghi {

// Whether the options ask for bands, by their number or by a bank.
bool IsMel(const ValueOptions& values);

// The convention that the options mean, whether they name it or a preset.
Convention ConventionOf(const TransformOptions& transform);

// Fills in what the caller left open from the preset, if there is one. `rows` is the height of the
// spectrogram, if that is the input: it tells a model's mel bands from its linear bins.
void ApplyPreset(std::optional<Index> rows, TransformOptions& transform, ValueOptions& values,
                 Warnings& warnings);

}  // namespace pghi
