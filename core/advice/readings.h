// How else a spectrogram's values could be read, judged by their range and their rows.

#pragma once

#include <string>

#include "core/advice/value_summary.h"

namespace pghi {

// The size of the rows' means over that of all values, or 1 if there are too few to tell.
double ShareOfRowMeans(const ValueSummary& values);
// Each row has a mean near zero, as no spectrum on any scale has by itself.
bool LooksStandardized(const ValueSummary& values);
// The same holds for the later rows, but the first is far larger.
bool LooksCepstral(const ValueSummary& values);

// Whether the values fill much of the range that Tacotron's, or Coqui's, are stored in.
bool FillsUnitRange(const Range& range);
bool FillsSymmetricRange(const Range& range);

// Advice that lists every reading that fits, with the options for each. It is empty if none does.
std::string ListReadings(const ValueSummary& values);

}  // namespace pghi
