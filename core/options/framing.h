#pragma once

#include "core/base/buffer.h"
#include "core/base/fail.h"
#include "core/base/limits.h"
#include "core/gabor/edges.h"
#include "core/gabor/window.h"
#include "core/options/axes.h"
#include "core/options/conventions.h"

namespace pghi {

// Transform options, checked and with every default filled in but the length.
class Framing {
 public:
  // The preset must be applied already.
  Framing(TransformOptions options, const Limits& limits, Warnings& warnings);
  // For the frames of a filter bank with this many rows, whose own options are resolved. It has no
  // FFT and no window. Its sizes are those that give these bins and reach two hops either way.
  Framing(TransformOptions options, Index rows);

  // Refuses an option that is out of range whatever the others are.
  static void CheckRanges(const TransformOptions& options);

  const TransformOptions& options() const { return options_; }
  const ConventionEntry& convention() const { return *convention_; }
  const WindowShape& window() const { return window_; }  // Scaled as the library scales it.
  const Sizes& sizes() const { return sizes_; }
  Index fft_size() const { return sizes_.fft; }
  Index hop() const { return sizes_.hop; }
  Index window_length() const { return sizes_.window; }
  Index bins() const { return sizes_.fft / 2 + 1; }
  Index stride() const { return StrideFor(bins()); }  // Of a line of bins.
  BinOrder bin_order() const {
    return {options_.bins, sizes_.fft, convention_->nyquist_last, options_.bin_count};
  }
  Index offset() const { return options_.frame_offset.value_or(0); }
  Index start() const { return convention_->placement.start(sizes_) + offset(); }
  // Whether frames past the end of the audio are to be expected.
  bool padded() const;

  // How many frames the library makes of this many samples; it may be none.
  Index Frames(Index length) const {
    return convention_->placement.frames(sizes_, length - offset());
  }

  // The length that the library's inverse gives, but never nothing.
  Index DefaultLength(Index frames) const;

  // Samples from the middle of the frame's window to where the library counts phase from.
  Index PhaseOrigin(Index frame) const;

  // The frames of a spectrogram, over the length in the options. Refuses a length that is at odds
  // with them. If they were stacked, those that filled no column may be missing.
  Extent ExtentOfFrames(Index frames, Warnings& warnings, Index stack = 1) const;
  Extent ExtentOfAudio(Index length, Warnings& warnings) const;
  void WarnOfUncoveredTail(const Extent& extent, Warnings& warnings) const;

  GaborSystem MakeSystem(Context& context) const {
    GaborSystem system(window_, fft_size(), hop(), context);
    system.gamma = *options_.gamma;
    return system;
  }

 private:
  void ChooseSizes(const Limits& limits);
  void CheckOffsetAndCount() const;
  void ChooseWindow();
  void Normalize();
  void CheckOverlap(Warnings& warnings) const;

  TransformOptions options_;
  const ConventionEntry* convention_;
  WindowShape window_;
  Sizes sizes_{};
};

}  // namespace pghi
