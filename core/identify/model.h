// A whole guess at how the features were made, and how well it fits. Each row's values are taken to
// be
//
//   v = slope * z + offset,   z = ln(B |X|^power + guard), or a cepstral term of that
//
// The slopes and the offsets follow by least squares, so only the rest has to be searched for.

#pragma once

#include <optional>
#include <vector>

#include "core/identify/evidence.h"
#include "core/values/band_matrix.h"

namespace pghi::identify {

// What all rows have in common.
enum class Tie { kNothing, kSlope, kSlopeAndOffset };

struct Model {
  bool has_bins() const { return bins != Bins::kUnspecified; }
  bool has_mel() const { return mel.mel_bands.has_value(); }
  // The first cepstral term of bands that are all 1.
  double FirstTermOfOnes() const;
  // The filters of these rows, which for a bin is a single 1. Cepstral terms need all of them.
  std::vector<Filter> Filters(std::span<const Index> rows, Index sample_rate) const;

  Stft stft;
  // One of these three is B.
  Bins bins = Bins::kUnspecified;
  ValueOptions mel;
  std::vector<Filter> measured;

  bool cepstral = false;
  double lifter = 0;
  Index first_term = 1;  // Where the lifter starts to count.
  double guard = 0;
  bool clamps = false;  // The guard is not added, but is a floor.
  double smoothing = 0;
  Tie tie = Tie::kNothing;
};

struct Fit {
  // A row without values has the median of the others. If cepstral terms have one offset, it is
  // that of their bands.
  std::vector<double> slopes;
  std::vector<double> offsets;
  std::vector<float> misses;  // Their squares add up to the error.
  double error = 1;           // The share of each row's variance that is not explained, on average.
};

class Fitter {
 public:
  // A fit has only the given rows, or by default all. Cepstral terms must be the first ones.
  explicit Fitter(const Excerpt& excerpt, std::vector<Index> rows = {});

  const Excerpt& excerpt() const { return excerpt_; }
  Fit operator()(const Model& model);

 private:
  struct Moments {
    double count = 0;
    double mean = 0;
    double squares = 0;  // Around the mean. It is zero for a row that is not fitted.
  };

  Plane Predict(const Model& model);

  const Excerpt& excerpt_;
  std::vector<Index> chosen_;
  Plane values_;  // Of the chosen rows.
  std::vector<Moments> rows_;
  std::optional<Stft> stft_;  // That of `spectra_`.
  Plane spectra_;
};

}  // namespace pghi::identify
