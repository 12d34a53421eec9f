#pragma once

#include <span>

#include "core/base/fail.h"
#include "core/simd/line_kernels.h"
#include "pghi/pghi.h"

namespace pghi {

// What the work on some items has to tell the report. Each of the paper's measures is an error
//
//   E(x, y) = ||x - y|| / ||x||,   or 20 log10 of that in dB                       (equation 36)
//
// whose two norms are summed here as an ErrorSum. With s the magnitudes given, c the coefficients
// found and P synthesis followed by analysis, the spectral convergence is E(s, |P c|) (equation 37)
// and the inconsistency is E(c, P c).
struct Tally {
  Tally& operator+=(const Tally& other);

  // Notes the peak, then rounds and clips audio to what an integer format of these bits will hold;
  // zero means floats.
  void Quantize(int bits, std::span<float> audio);

  ErrorSum convergence;     // The wanted rows against those of the audio returned.
  ErrorSum inconsistency;   // The coefficients against those of that audio.
  ErrorSum relative_error;  // The audio given against that audio.
  // What either side of a two-sided spectrum adds to both norms of the convergence, which is
  // measured against their mean.
  double asymmetry = 0;
  Seconds seconds;
  Index iterations = 0;
  Index frames = 0;
  Index clipped = 0;
  float peak = 0;  // Before clipping.
  bool any_known = false;
};

// The amplitude ratio in dB, within +-300. No error at all is -300, also on silence.
double Decibels(const ErrorSum& sum);

// The last guard: extreme samples, windows and filters together can overflow a float.
void CheckFinite(std::span<const float> result, std::string_view field);

}  // namespace pghi
