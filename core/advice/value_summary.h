#pragma once

#include <cmath>
#include <numeric>
#include <string>
#include <vector>

#include "core/base/context.h"
#include "core/base/cost.h"
#include "core/values/array_reader.h"

namespace pghi {

// What the stored values of a real spectrogram are like, gathered chunk by chunk.
class ValueSummary {
 public:
  // Frames that end a channel, and in which every value is the same.
  struct Tail {
    float value = 0;
    Index frames = 0;
    Index channel = 0;
  };

  // Only `by_row` does it read each frame, which is slower, for the means of the rows. A larger
  // value is the louder one if `rising`.
  ValueSummary(bool by_row, bool rising) : by_row_(by_row), rising_(rising) {}

  static Cost Price(Index rows, Index channels, Index frames) {
    return {Real(4 * kFramesPerRead + 32) * Real(rows) + sizeof(Tail) * 2 * Real(channels),
            4 * Real(rows) * Real(channels) * Real(frames)};
  }

  void Add(const ArrayReader& chunk, Context& context);

  const Range& range() const { return range_; }
  Index frames() const { return frames_; }  // Of all channels.
  Index count() const { return frames_ * rows_; }
  double mean() const { return sum_ / Real(count()); }
  double root_mean_square() const;        // NaN unless `by_row`.
  std::vector<double> row_means() const;  // Empty, likewise.

  // The loudest tail of two frames or more among all channels, or one without frames.
  Tail LoudestTail() const;

 private:
  static constexpr Index kFramesPerRead = 16;

  void AddValues(std::span<const float> values);
  void AddRows(const ArrayReader& chunk, Index channel, Context& context);
  void FollowTail(const ArrayReader& chunk, Index channel, Tail& tail, Context& context);

  bool by_row_;
  bool rising_;
  Range range_ = {INFINITY, -INFINITY, true};
  Index rows_ = 0;
  Index frames_ = 0;
  double sum_ = 0;
  std::vector<double> row_sums_;
  std::vector<double> row_squares_;
  std::vector<Tail> tails_;  // Of the channels that are coming now.
  Tail loudest_;             // Of those before them.
  std::vector<float> lines_;
};

template <typename Values>
double RootMeanSquare(const Values& values) {
  return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0) /
                   Real(std::ssize(values)));
}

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
