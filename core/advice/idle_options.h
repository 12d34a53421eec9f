// Warnings for options that were given but change nothing.
//
// A report's options may be passed back to repeat a call. So an option only counts as given if it
// differs from what the report would have said without it.

#pragma once

#include <string_view>

#include "core/values/setup.h"
#include "pghi/stream.h"

namespace pghi {

// Whether this gamma differs from the one that was fitted to the window.
bool IsOtherGamma(double gamma, const WindowShape& window);

// `init` is the resolved start, or unspecified if there is none.
void WarnOfIdleWindowOptions(const TransformOptions& given, Init init, Setup& setup);

// What a call does with the value options.
enum class ValueUse {
  kAll,
  kBandsOnly,  // It rebuilds audio from its own analysis, which is never put on a scale.
  kNone,       // It only returns phase or coefficients of audio.
};
void WarnOfIdleValueOptions(const TransformOptions& transform, const ValueOptions& given,
                            ValueUse use, Warnings& warnings);

// Options that stretching or analysing has no use for.
void WarnOfIdleStreamOptions(const StreamConfig& config, Warnings& warnings);

}  // namespace pghi
