#pragma once

#include <optional>
#include <vector>

#include "core/base/context.h"
#include "core/base/cost.h"
#include "core/base/index.h"
#include "pghi/options.h"

namespace pghi {

// How a library samples a window's formula.
enum class Sampling {
  kPeriodic,   // Period W, starting at the formula's left end.
  kSymmetric,  // Period W - 1, both ends included.
  kCentered,   // LTFAT: period W, the peak on sample W / 2, and a zero first if W is even.
};

// A window with its peak in the middle, and the Gaussian exp(-pi (t - axis)^2 / gamma) that PGHI
// takes it for.
struct WindowShape {
  std::vector<double> samples;
  double axis = 0;
  double gamma = 0;
  double misfit = 0;  // Distance from that Gaussian, relative to the window's norm.
};

// Under any window but a Gaussian, the paper's group delay x misplaces a click, and more so the
// further it lies from the axis. The click is at gain * x / sqrt(1 + bend * x^2) samples.
struct DelayCorrection {
  double gain = 1;
  double bend = 0;
};

// For central differences at this hop.
DelayCorrection CorrectDelay(const WindowShape& shape, Index hop);

// Any window but the Gaussian.
WindowShape NamedWindow(Window window, Index length, Sampling sampling);
std::vector<double> WindowSamples(Window window, Index length, Sampling sampling);

// The samples must have a positive peak.
WindowShape SampledWindow(std::vector<double> samples);

// g(l) = exp(-pi l^2 / gamma), which is the paper's equation 10 with gamma = lambda L. Its constant
// factor is left to the normalization, and its repeats to the padding.
WindowShape GaussianWindow(double gamma, Index length);

// The even length at which a Gaussian has fallen below float precision. Its width at the height h
// is sqrt(-4 ln(h) gamma / pi), by the paper's equation 11.
Index FullGaussianLength(double gamma);

// sum[r] = the sum of a[t] * b[t + shift] over all t with t % hop == r.
std::vector<double> OverlapSum(const std::vector<double>& a, const std::vector<double>& b,
                               Index hop, Index shift = 0);

// The cost of finding the canonical dual of such a window.
Cost PriceDual(Index window_length, Index fft_size);

// The canonical dual window for an endless series of frames, where F* is the transform:
//
//   h = (F F*)^-1 g                                                                 (equation 9)
//
// For a window no longer than the FFT, F F* is diagonal, and h(l) = g(l) / (M sum_n g(l - na)^2).
// Otherwise h reaches equally far past both ends of g, to where it is negligible. Returns nothing
// if the transform has no stable inverse.
std::optional<std::vector<double>> CanonicalDual(const std::vector<double>& window, Index fft_size,
                                                 Index hop, Context& context);

}  // namespace pghi
