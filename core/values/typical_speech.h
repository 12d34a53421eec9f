// What stands in for the statistics of an utterance, where a model standardised by those and threw
// them away.

#pragma once

#include "core/values/scales.h"

namespace pghi {

// The mean of each row, and with `deviations` its deviation, that typical speech at 26 dB below
// full scale would have. The scale must be a logarithm, and the sample rate known.
Statistics TypicalStatistics(const ValueScaling& values, const Framing& framing, bool deviations);

}  // namespace pghi
