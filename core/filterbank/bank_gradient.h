// The gradient of the phase in a filter bank, from the magnitudes alone.
//
// With s the logarithm of a row's magnitudes, t in samples and f in cycles per sample, the paper's
// equations 23 and 24 hold for each row with its own width gamma_k, in turns:
//
//   d phase / dt = f_k + (ds / df) / (2 pi gamma_k),    d phase / df = -gamma_k (ds / dt) / (2 pi).
//
// Both are for Gaussian windows. A window cos(pi t / L)^p has the slope -p pi / L tan(pi t / L) in
// its logarithm instead, and the second is solved for that. In the first, rows lie a whole lobe
// apart. So ds / df is taken as the tilt of the magnitudes a = exp(s),
//
//   (a[k + 1] - a[k - 1]) / (a[k + 1] + a[k] + a[k - 1]),
//
// and a table for each row gives the frequency of the tone that has this tilt under the true
// filters. That is exact for a steady tone, also in the two outer rows.

#pragma once

#include "core/base/buffer.h"
#include "core/base/cost.h"
#include "core/filterbank/constant_q.h"

namespace pghi {

// It is immutable, so threads can share it.
class BankGradient {
 public:
  // The filters must outlive it.
  explicit BankGradient(const ConstantQ& filters);

  static Cost Price(const ConstantQ& filters);

  // A line of `magnitudes` is one row over time, under filters of unit sum. For every `step`-th
  // frame of a row, these write d phase / dt, which is the frequency that the cell holds, and
  // d phase / df, which is the time since its click. `scratch` is one line, and the results
  // have the room of one too.
  void FindFrequencies(const Plane& magnitudes, Index row, Index step, float* frequencies) const;
  void FindDelays(const Plane& magnitudes, Index row, Index step, float* scratch,
                  float* delays) const;

 private:
  void FillTable(Index row);

  const ConstantQ& filters_;
  Plane tables_;
};

}  // namespace pghi
