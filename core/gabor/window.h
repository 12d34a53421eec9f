#pragma once

#include <span>
#include <vector>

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

}  // namespace pghi
