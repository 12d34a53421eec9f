// Reads a model's own configuration as our options, for the server and the command alike.

#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "core/base/fail.h"
#include "pghi/options.h"
#include "pghi/stream.h"

namespace pghi {

inline constexpr int64_t kLargestConfig = 1 << 20;

// Fills in the options that are not set from JSON or YAML text, whose kind is recognised by its
// keys. A setting that cannot be honoured is refused, or named in `warnings` if the result may
// still be right. Settings that only concern how audio is loaded count only if `takes_audio`. If
// a model has both mel bands and linear bins, the spectrogram's `shape` says which are meant.
void ApplyModelConfig(std::string_view text, bool takes_audio, TransformOptions& transform,
                      ValueOptions& values, Warnings& warnings,
                      std::span<const int64_t> shape = {});

// The same for a stream, as far as its opening shows what will follow.
void ApplyModelConfig(std::string_view text, StreamConfig& stream, Warnings& warnings);

}  // namespace pghi
