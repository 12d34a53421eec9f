// The filters of a constant-Q spectrogram, as librosa's cqt and vqt have them. With B bins in each
// octave, row k has the frequency and the length in samples
//
//   f_k = min_hz 2^(k / B),     L_k = filter_scale rate / (alpha f_k + gamma),
//
// where alpha = (2^(2/B) - 1) / (2^(2/B) + 1). With w_k the window at that length and of unit sum,
//
//   C[k, n] = gain_k  sum over t of x[n hop + t] w_k(t) exp(-2 pi i f_k t / rate).
//
// librosa works on each lower octave at half the rate, and rounds a window to an odd number of
// those samples, with its peak half a sample late. So do these filters. Without that, the short low
// filters of a vqt would differ from librosa's by -31 dB.
//
// The work is done in blocks of frames, each of which is one long FFT: see block_bank.h.

#pragma once

#include <vector>

#include "core/base/fail.h"
#include "core/base/limits.h"
#include "core/filterbank/filter_shape.h"
#include "pghi/options.h"

namespace pghi {

// It is immutable, so threads can share it.
class ConstantQ {
 public:
  struct Row {
    double frequency;  // In cycles per sample.
    double length;     // In samples.
    double gain;
    // The window's length once it is rounded, and how long after the frame its peak lies.
    double rounded;
    double lateness;
  };

  // Checks the options that describe the filters, and fills in their defaults. `rows` is how many
  // a spectrogram has, if one is given.
  ConstantQ(TransformOptions& options, std::optional<Index> rows, const Limits& limits);

  const FilterShape& shape() const { return shape_; }
  const Row& operator[](Index row) const { return rows_[row]; }
  Index rows() const { return std::ssize(rows_); }
  Index hop() const { return hop_; }
  Padding padding() const { return padding_; }

  // The frames that the longest filter reaches to either side.
  Index margin() const { return margin_; }
  // The frames of a full block, and of the smallest one that has room for this many with their
  // margins. That is never more than a full one.
  Index block() const { return block_; }
  Index BlockAround(Index frames) const;

  // At how many even steps a row must be sampled in a block, for its signal to be known at every
  // time. That is the block's frames times a power of two.
  Index DensePoints(Index row, Index block) const;
  // How many samples of each hop hold all that any filter passes.
  Index low_hop() const { return low_hop_; }

  // From this row on, the frames overlap by less than half. It is rows() if they never do.
  Index first_sparse_row() const { return first_sparse_row_; }

  // For prices: of all rows in a block, the dense points, and the FFT's bins under the filters.
  double CountDensePoints(Index block) const;
  double CountBandBins(Index block) const;

  // Warns of a hop that is longer than a filter.
  void WarnOfGaps(double sample_rate, Warnings& warnings) const;

 private:
  void PlaceRows(const TransformOptions& options, bool counted, const Limits& limits);
  void RoundWindows(const TransformOptions& options);

  FilterShape shape_;
  std::vector<Row> rows_;
  Index hop_ = 0;
  Padding padding_ = Padding::kZeros;
  Index margin_ = 0;
  Index block_ = 0;
  Index low_hop_ = 1;
  Index first_sparse_row_ = 0;
};

}  // namespace pghi
