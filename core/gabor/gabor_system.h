#pragma once

#include <cmath>

#include "core/base/buffer.h"
#include "core/base/context.h"
#include "core/gabor/window.h"

namespace pghi {

// A window and its dual on a lattice, apart from any signal.
//
// Both windows are stored over one "span" of samples: the window's length, plus a margin on each
// side where the dual of a window longer than the FFT reaches further.
struct GaborSystem {
  // The hop must leave no gaps. Refuses a long window that has no stable dual.
  GaborSystem(const WindowShape& window, Index fft_size, Index hop, Context& context);

  bool folds() const { return span > fft_size; }
  // How many frames touch one sample, at most.
  Index overlap() const { return CeilDiv(span, hop); }
  // The width of a tone's lobe: k bins away, its magnitude has fallen to exp(-pi (k / this)^2).
  double lobe_bins() const { return Real(fft_size) / std::sqrt(gamma); }

  Index fft_size;
  Index hop;
  Index bins;
  Index stride;
  Index span = 0;
  Index margin = 0;
  Index origin = 0;    // The sample of the span that phase is counted from.
  double axis_offset;  // The window's axis of symmetry, in samples after the origin.
  double gamma;
  DelayCorrection delay_correction;
  Buffer<float> analysis;
  Buffer<float> synthesis;
};

}  // namespace pghi
