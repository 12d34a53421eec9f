// Where in frequency each row lies, roughly. It is the triangle, among those of every width at
// every bin, whose logarithm the row's values follow best.

#pragma once

#include <span>
#include <vector>

#include "core/identify/evidence.h"

namespace pghi::identify {

struct RowPlace {
  Index row;
  double frequency;  // In cycles per sample.
  double width;      // From there to either foot of the triangle.
  double slope;      // Of the values against the logarithm of the magnitude.
  double error;      // The share of the values' variance that is not explained.
};

// A few rows that have values enough to fit: the lowest, and `more` from all over.
std::vector<Index> SampleRows(const Excerpt& excerpt, Index more = 14);

// The FFT size and the power of `stft` do not count.
std::vector<RowPlace> Locate(const Excerpt& excerpt, Stft stft, std::span<const Index> rows);

// The geometric mean of their errors, or 1 if there are none.
double MeanError(std::span<const RowPlace> places);

}  // namespace pghi::identify
