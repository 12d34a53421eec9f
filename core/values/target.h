#pragma once

#include <cstdint>
#include <span>

#include "core/base/buffer.h"
#include "core/simd/line_kernels.h"
#include "core/values/band_matrix.h"

namespace pghi {

// What the rows of a spectrogram say about a spectrum. Here they are the magnitudes of its bins;
// MelBank overrides that with bands.
//
// A line of `rows` holds one frame's rows as magnitudes, whatever scale the caller has them on.
// `scratch` is always two lines of bins. It is immutable, so threads can share it.
class Target {
 public:
  explicit Target(Index bins) : bins_(bins), stride_(StrideFor(bins)) {}
  virtual ~Target() = default;

  virtual Index rows() const { return bins_; }
  // From bins to rows, unless they are the same.
  virtual const BandMatrix* filters() const { return nullptr; }
  // Whether the rows are the bins' magnitudes themselves, so that there is nothing to estimate.
  bool fixes_magnitudes() const { return filters() == nullptr; }

  // Magnitudes that nearly give these rows. `random_key` is the frame's.
  virtual void Estimate(const float* rows, uint32_t random_key, float* magnitude,
                        float* scratch) const;
  // Moves a spectrum to a near one that has these rows.
  virtual void Project(const float* rows, float* spectrum, float* scratch) const;
  // What Project multiplies each bin by, unless it fixes the magnitudes. It finds the spectrum's
  // magnitudes in the first line of `scratch`, and leaves the gains in the second.
  virtual void FindGains(const float* /*rows*/, float* /*scratch*/) const {}

  // The rows of a spectrum, however faint. `added_power` is added to each bin's first.
  void Observe(float* spectrum, float* rows, float* scratch, float added_power = 0) const;
  // How far the spectrum's rows, which it leaves in `observed`, are from the wanted ones.
  ErrorSum Compare(const float* wanted, float* spectrum, float* observed, float* scratch) const;

  virtual double bytes() const { return 0; }
  // Nanoseconds for each frame. Observing takes no longer than projecting.
  virtual double estimate_price() const { return 0; }
  virtual double projection_price() const { return 0.6 * static_cast<double>(stride_); }

 protected:
  // Turns the magnitudes in the first line of `scratch` into rows, padding included. It is only
  // called if the rows are not those magnitudes.
  virtual void Apply(float* /*scratch*/, float* /*rows*/) const {}

  Index bins_;
  Index stride_;
};

// The squared norms of `reference` and of its difference from `other`, however faint they are.
ErrorSum Distance(std::span<const float> reference, const float* other);

}  // namespace pghi
