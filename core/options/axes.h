// Where the caller's spectral arrays keep their frames, their channels and each bin.

#pragma once

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <numeric>
#include <optional>
#include <span>
#include <vector>

#include "core/base/index.h"
#include "pghi/options.h"

namespace pghi {

inline bool FramesFirst(Layout layout) {
  return layout == Layout::kFramesBins || layout == Layout::kFramesBinsChannels;
}

inline bool ChannelsLast(Layout layout) {
  return layout == Layout::kBinsFramesChannels || layout == Layout::kFramesBinsChannels;
}

inline Layout MakeLayout(bool frames_first, bool channels_last) {
  if (channels_last)
    return frames_first ? Layout::kFramesBinsChannels : Layout::kBinsFramesChannels;
  return frames_first ? Layout::kFramesBins : Layout::kBinsFrames;
}

// The layout with frames and bins the other way round.
inline Layout Swapped(Layout layout) {
  return MakeLayout(!FramesFirst(layout), ChannelsLast(layout));
}

inline int64_t Product(std::span<const int64_t> sizes) {
  return std::accumulate(sizes.begin(), sizes.end(), int64_t{1}, std::multiplies());
}

// Which axes of an array are not channels. A shape must have passed CheckShape, and a vector of
// bins is one frame.
struct InnerAxes {
  static InnerAxes Of(bool audio, Layout layout = {}) {
    return audio ? InnerAxes{1, true} : InnerAxes{2, !FramesFirst(layout), ChannelsLast(layout)};
  }

  // Counted from the end of the shape, as -1 for the last.
  int time_axis() const { return (time_last ? -1 : -2) - (channels_last ? 1 : 0); }
  int row_axis() const { return time_axis() + (time_last ? -1 : 1); }

  // The frames or samples of a shape, the rows of a spectrogram, and the axes of its channels.
  int64_t Steps(std::span<const int64_t> shape) const {
    return shape.size() < count ? 1 : shape.end()[time_axis()];
  }
  int64_t Rows(std::span<const int64_t> shape) const {
    return shape.size() < count ? shape[0] : shape.end()[row_axis()];
  }
  std::vector<int64_t> Channels(std::vector<int64_t> shape) const {
    const auto end = shape.end() - (channels_last ? 1 : 0);
    shape.erase(end - static_cast<Index>(std::min(count, shape.size())), end);
    return shape;
  }

  // The shape of a result, from that of the input's channels and that of a stream's reply. A reply
  // has one leading axis, and if channels come last, the last axis of channels at its end.
  std::vector<int64_t> Whole(std::vector<int64_t> channels, std::span<const int64_t> reply) const {
    if (channels_last && !channels.empty()) channels.pop_back();
    channels.insert(channels.end(), reply.begin() + 1, reply.end());
    return channels;
  }

  size_t count;                // 1 for audio, 2 for a spectrogram.
  bool time_last;              // Of these; else time is the first.
  bool channels_last = false;  // An axis of channels follows them. A part has all or none of it.
};

inline bool TwoSided(Bins bins) { return bins == Bins::kTwoSided || bins == Bins::kCentered; }

// The FFT size that gives this many rows. Where two do, it is the even one.
inline Index FftSizeOf(Bins bins, Index rows) {
  return TwoSided(bins) ? rows
                        : 2 * (rows - (bins == Bins::kNoNyquist || bins == Bins::kNoDc ? 0 : 1));
}

// Relates the rows of a caller's frame to our bins, which run from 0 to fft_size / 2.
class BinOrder {
 public:
  BinOrder() = default;
  // `count` is the number of rows if the bins are cropped, and else nothing.
  BinOrder(Bins bins, Index fft_size, bool nyquist_last = false,
           std::optional<Index> count = std::nullopt)
      : size_(fft_size),
        rows_(count.value_or(TwoSided(bins) ? fft_size
                                            : fft_size / 2 + (FftSizeOf(bins, 1) == 0 ? 1 : 0))),
        first_(bins == Bins::kNoDc       ? 1
               : bins == Bins::kCentered ? -((fft_size - (nyquist_last ? 1 : 0)) / 2)
                                         : 0) {}

  Index rows() const { return rows_; }
  Index bins() const { return size_ / 2 + 1; }
  bool plain() const { return first_ == 0 && rows_ == bins(); }

  // The bin in a row. It is negative if the row holds that bin's conjugate.
  Index BinOf(Index row) const {
    return first_ + row > size_ / 2 ? first_ + row - size_ : first_ + row;
  }
  // The row that holds a bin, or -1 if there is none.
  Index RowOf(Index bin) const {
    const Index row = bin - first_ - (bin - first_ >= size_ ? size_ : 0);
    return row < rows_ ? row : -1;
  }

  // A bin without a row takes its neighbour's value, which is the best guess at its magnitude.
  void ToBins(const float* rows, float* bins) const {
    for (Index k = 0; k <= size_ / 2; ++k)
      bins[k] = rows[RowOf(k) >= 0 ? RowOf(k) : k == 0 ? 0 : rows_ - 1];
  }
  // The same from the negative frequencies, if there are two sides.
  bool two_sided() const { return rows_ > bins(); }
  void MirrorToBins(const float* rows, float* bins) const {
    for (Index k = 0; k <= size_ / 2; ++k) bins[k] = rows[Mod(-k - first_, size_)];
  }
  // `sign` is -1 for a phase or an imaginary part, which a conjugate negates.
  void ToRows(const float* bins, float* rows, float sign = 1) const {
    for (Index row = 0; row < rows_; ++row)
      rows[row] = bins[std::abs(BinOf(row))] * (BinOf(row) < 0 ? sign : 1);
  }

 private:
  Index size_ = 0;
  Index rows_ = 0;
  Index first_ = 0;  // The frequency of the first row, in bins.
};

}  // namespace pghi
