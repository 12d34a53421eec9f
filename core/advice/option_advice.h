// Advice on options that change nothing, that do not belong together, or that miss the shape.

#pragma once

#include <string>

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

// Warns of each part of a preset that the caller has kept, although it belongs with one that the
// caller has replaced. Stating the part silences the warning. `transform` and `values` are as
// given.
void WarnOfStaleParts(const TransformOptions& transform, const ValueOptions& values, Setup& setup);

// Warns that an option which a spectrogram cannot imply has the default of its convention.
void WarnOfAssumed(std::string_view field, Index value, const Framing& framing, Warnings& warnings);

// A doubt about a shape whose height alone gave the FFT size, or nothing.
std::string DoubtOfImpliedSize(const SpectrogramShape& shape, const TransformOptions& transform);

// A doubt about a shape that looks as if its channels came last, or nothing. `transform` is as the
// caller gave it.
std::string DoubtOfChannels(const SpectrogramShape& shape, const TransformOptions& transform);

// The fixes for a height that the options do not give.
std::string AdviceOnRows(const SpectrogramShape& shape, const Setup& setup);

// Whether models have that many bands or coefficients.
bool UsualBandCount(Index rows);

std::string SwapHint(Layout layout);

}  // namespace pghi
