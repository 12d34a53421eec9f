// The transform of transform.h, for its lowest bins alone.
//
// Those bins see only the lowest frequencies, and a signal that has no others is known from every
// D-th sample. With the times u = (t + 1/2) D from the window's middle, and x(u) under one frame,
//
//   c(m) = D sum over t of x(u) g(u) exp(-2 pi i m u / M)
//
// and likewise for the inverse. A hop is a whole number of steps D, but D need not be whole and the
// FFT size need not be a multiple of it, so any lattice will do. That rules out an FFT. But the
// sums are short, and they are the same for every frame, so each lane of a vector takes one frame.

#pragma once

#include <optional>

#include "core/base/buffer.h"
#include "core/gabor/gabor_system.h"

namespace pghi {

struct LowSizes {
  static constexpr Index kFrames = 2 * kLanes;  // That are transformed at once.

  // Nothing if the FFT is too small to have a low end, or a window spans more than kFrames hops.
  static std::optional<LowSizes> Of(const GaborSystem& system);
  // The same for just those bins in which a real signal's two halves overlap.
  static std::optional<LowSizes> OfOverlap(const GaborSystem& system);

  Index cells() const { return bins * kFrames; }

  Index bins;   // That can be analysed.
  Index guard;  // The bins above them, which reach into them and so must be synthesised too.
  Index hop;    // In steps of D.
  Index pairs;  // Of samples under a frame, one on each side of its middle.
};

// Cells are kFrames real parts for each bin, and then the imaginary parts in the same order.
//
// A signal has one line for each step of a hop, `spacing` floats apart. Its column n holds the hop
// with which frame n begins, so a group of frames covers its own columns and fewer than kFrames
// more. It is immutable, so threads can share it.
struct LowTransform {
  LowTransform(const GaborSystem& system, const LowSizes& sizes);

  // The cost of making one, and the time to analyse or synthesise one frame.
  static Cost Price(const GaborSystem& system, const LowSizes& sizes);
  static double Nanoseconds(const LowSizes& sizes);

  Index scratch_size() const { return 2 * sizes.pairs * LowSizes::kFrames; }

  void Analyze(const float* signal, Index spacing, float* cells, float* scratch) const;
  // The cells are those of the bins, or else those of the guard.
  void SynthesizeAdd(const float* cells, bool of_guard, float* signal, Index spacing,
                     float* scratch) const;
  // As Coverage::At, for a line and a column of the signal under this many frames.
  float Coverage(Index line, Index column, Index frames) const;

  LowSizes sizes;
  Buffer<float> analysis;  // The windows, at the 2 * pairs times.
  Buffer<float> synthesis;
  Buffer<float> shares;  // What a frame gives back of each of its samples.
  // For each bin and the guard's, cos(2 pi m u / M) at the later time of each pair. Minus the sines
  // follow.
  Buffer<float> waves;
};

}  // namespace pghi
