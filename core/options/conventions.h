// How each library places its frames. All of them compute
//
//   X[k, n] = sum over t of x[t] * w[t - b(n)] * exp(-2 pi i k (t - r(n)) / fft_size)
//
// and differ in the first window sample b(n) = start + n * hop, the phase origin r(n), which frames
// exist, and what lies outside the signal. A new convention is one more entry in conventions.cc.

#pragma once

#include <optional>
#include <string_view>

#include "core/base/index.h"
#include "core/gabor/window.h"
#include "pghi/options.h"

namespace pghi {

struct Sizes {
  Index fft;
  Index window;
  Index hop;
  bool center;
  bool pad_end;
  Index leading_zeros;  // Of the window.
  Index trailing_zeros;
};

struct Placement {
  Index (*start)(const Sizes&);                 // b(0)
  Index (*origin)(const Sizes&);                // r(0) - b(0)
  Index (*frames)(const Sizes&, Index length);  // As the library's analysis gives.
  Index (*length)(const Sizes&, Index frames);  // As its inverse gives.
};

struct ConventionEntry {
  Convention convention;
  std::string_view name;
  Placement placement;
  Index (*default_fft_size)(std::optional<Index> window_length);
  Index (*default_hop)(Index fft_size, Index window_length);
  Sampling (*sampling)(Index window_length);
  std::optional<bool> center;  // Set if the library offers no choice.
  Padding padding = Padding::kZeros;
  Normalization normalization = Normalization::kNone;
  Layout layout = Layout::kBinsFrames;
  bool absolute_phase = false;  // r(n) stays at r(0) instead of moving with the frame.
  float added_power = 0;        // Added to |X|^2 before the root is taken.
  Window window = Window::kHann;
  bool symmetric_window = false;  // Unless the caller says otherwise.
  Bins bins = Bins::kOneSided;
  bool nyquist_last = false;       // In centered bins.
  bool removes_mean = false;       // Of each frame.
  bool emphasizes_frames = false;  // Each by itself after that, instead of the whole signal before.
  bool doubles_power = false;      // Of the inner bins, if they are one-sided and normalised.
  bool usually_power = false;      // The library returns power, and not coefficients.
  bool mel_triangles = false;      // The library's own bank has triangles that are straight in mel.
};

const ConventionEntry& FindConvention(Convention convention);

// For frames that are instants of a filter bank's rows. Frame n lies on sample n * hop, and its
// phase is counted from there.
const ConventionEntry& InstantsConvention();

}  // namespace pghi
