// What else a spectrogram's shape could mean. Advice lists every reading that fits, since any one
// of them alone may lead to a wrong result.

#pragma once

#include <string>

#include "core/values/setup.h"

namespace pghi {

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
