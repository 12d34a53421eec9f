// Fits one row by a filter of any shape. With y = exp(power * value / slope), the row is
//
//   y[n] = sum over k of B[k] * |X[n, k]|^power + guard + smoothing * y[n - 1]
//
// which is linear in B, in the guard and in the smoothing. To first order it is so in the slope
// too.

#pragma once

#include <vector>

#include "core/identify/locate.h"
#include "core/values/band_matrix.h"

namespace pghi::identify {

struct FreeFit {
  std::vector<double> weights;  // B at each knot.
  double middle = 0;            // The value at which y is 1.
  double slope = 0;             // A better one than that which was given.
  double smoothing = 0;
  double error = 1;  // The mean square of the misses, relative to the magnitude.
  std::vector<float> misses;
};

// Rising bins around the row's place, at most `most` of them.
std::vector<Index> KnotsAround(const RowPlace& place, const Stft& stft, Index most);

enum class Freedom {
  kAnyWeights,
  kPositive,  // B is nowhere negative.
  // It is smooth too. An FFT much longer than the window cannot show a zigzag in the weights, but
  // inversion would suffer from one.
  kSmooth,
  kKnownSlope,  // The same, and the slope stays as it is.
};

// B is straight from each knot to the next, and zero outside them.
FreeFit FitFreeFilter(const Excerpt& excerpt, const Plane& spectra, const Stft& stft,
                      const RowPlace& place, const std::vector<Index>& knots, Freedom freedom);

// The narrowest rows of a sample, which show the frames most sharply whatever the bank is.
class NarrowRows {
 public:
  NarrowRows(const Excerpt& excerpt, std::vector<RowPlace> places);

  // The geometric mean of the rows' errors, which a row that is out of place cannot spoil. A little
  // of their plain mean is added, since only one row may show a mistake. `positive` is slower, but
  // tells FFT sizes apart better.
  double Error(const Stft& stft, bool positive = false) const;
  std::vector<float> Misses(const Stft& stft) const;
  // Corrects the slopes, and returns the median of the smoothing.
  double Settle(const Stft& stft);

 private:
  std::vector<FreeFit> FitAll(const Stft& stft, bool positive = false) const;

  const Excerpt& excerpt_;
  std::vector<RowPlace> places_;
};

// Every row's filter, which is empty if the row has no place. If all rows have one slope, the
// filters' gains leave them one offset too. Otherwise they add up to about 1.
std::vector<Filter> MeasureBank(const Excerpt& excerpt, const Stft& stft,
                                std::span<const RowPlace> places);

}  // namespace pghi::identify
