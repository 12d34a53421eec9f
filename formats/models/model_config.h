// Reads a model's own configuration, or a recipe, as our options, for the server and the command
// alike.

#pragma once

#include <cstdint>
#include <string_view>

#include "core/options/job.h"

namespace pghi {

inline constexpr int64_t kLargestConfig = 1 << 20;
// Bands times bins. A recipe stores only the weights that are not zero, so its size is no bound.
// A server must be able to plan this many before it has priced them.
inline constexpr int64_t kLargestRecipeBank = 1'250'000;

// Fills in the job's options that are not set from JSON or YAML text, whose kind is recognised by
// its keys. Empty text does nothing. A setting that cannot be honoured is refused, or named in the
// job's notes if the result may still be right. Settings that only concern how audio is loaded
// count only for audio. If a model has both mel bands and linear bins, the input's shape says which
// are meant.
void ApplyModelConfig(std::string_view text, Job& job);

// The same for a stream, as far as its opening shows what will follow. Returns the notes.
Warnings ApplyModelConfig(std::string_view text, StreamConfig& stream);

}  // namespace pghi
