#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "core/base/buffer.h"
#include "core/base/context.h"
#include "pghi/options.h"

namespace pghi::identify {

// A guess at how the audio was cut into frames and transformed. Unlike the options, it knows no
// conventions, and any change to it is another valid guess.
struct Stft {
  // The sample under the middle of a frame's window.
  double Middle(Index frame) const { return Real(start + frame * hop) + Real(length) / 2; }
  Index bins() const { return fft_size / 2 + 1; }
  std::vector<double> Samples() const;  // Of the window.

  // Each keeps the middle where it is: that of every frame, or that of frame `pivot`.
  void Lengthen(Index samples);
  void ChangeHop(Index samples, Index pivot);

  bool operator==(const Stft&) const = default;

  Index hop = 1;
  Index start = 0;  // The sample under the first frame's first window sample.
  Index length = 1;
  Window window = Window::kHann;
  bool symmetric = false;
  std::vector<double> measured;  // `length` samples in place of the named window, or none.
  double emphasis = 0;
  bool emphasizes_frames = false;  // Each by itself, as Kaldi does.
  bool removes_mean = false;       // Of each frame.
  Index fft_size = 2;
  Index power = 2;
};

// 0, 1, and so on.
inline std::vector<Index> FirstIndices(Index count) {
  std::vector<Index> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

// An FFT size whose bins lie so close that those of any other size can be told from them.
Index DenseFftSize(Index window_length);

// One line for each of the frames, of the magnitudes raised to the power. Past its ends the audio
// is zero.
Plane Spectra(std::span<const float> audio, std::span<const Index> frames, const Stft& stft,
              Context& context);

}  // namespace pghi::identify
