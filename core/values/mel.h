#pragma once

#include <cstdint>
#include <vector>

#include "core/values/band_matrix.h"
#include "core/values/target.h"
#include "pghi/options.h"

namespace pghi {

double ToMel(double hz, MelScale scale);
double ToHz(double mel, MelScale scale);

// The bank that resolved options describe. Bin k lies at k * bin_hz.
std::vector<Filter> FiltersOf(const ValueOptions& values, Index bins, double bin_hz);

// A sparse filter bank B, applied to magnitudes or to their squares.
//
// Bands are always held as magnitudes: for a bank of power, the root of its output.
class MelBank final : public Target {
 public:
  // `values` is resolved. Bin k lies at k * bin_hz; that is unused with the caller's own filters.
  // A tone's magnitude falls as exp(-pi (k / lobe_bins)^2), k bins away from it.
  MelBank(const ValueOptions& values, Index bins, double bin_hz, double lobe_bins);

  Index rows() const override { return filters_.bands(); }
  const BandMatrix* filters() const override { return &filters_; }

  // Magnitudes that nearly give these bands. They are sought as a non-negative sum of tones' lobes,
  // since nothing narrower can be the spectrum of a signal.
  void Estimate(const float* bands, uint32_t random_key, float* magnitude,
                float* scratch) const override;

  // Scales a spectrum toward the bands Y by B'(Y / B|c|) / B'1. That keeps the detail within each
  // band, which the refinement has found. Bins that the filters barely see are held down, and
  // those under no filter become zero.
  void Project(const float* bands, float* spectrum, float* scratch) const override;
  void FindGains(const float* bands, float* scratch) const override;

  double bytes() const override;
  double estimate_price() const override;
  double projection_price() const override;

 private:
  // A bin that the filters barely see may be at most `factor` times the band that sees it best.
  struct Ceiling {
    Index bin;
    Index band;
    float factor;
  };

  void Apply(float* scratch, float* bands) const override;
  BandMatrix BlurredFilters() const;
  void Blur(const float* in, Index count, float* out) const;

  // These are in mel_edges.cc.
  void FindCeilings();
  void HoldUnderCeilings(const float* bands, const float* magnitude, float* gain) const;
  void Roughen(uint32_t random_key, float* magnitude) const;

  bool squared_;
  Index lobe_width_;         // In bins.
  std::vector<float> lobe_;  // One side, from its middle.
  BandMatrix filters_;
  BandMatrix blurred_;  // What each band gets from a tone at each bin.
  std::vector<Ceiling> ceilings_;
  std::vector<float> visible_;        // 1 for a bin that may hold anything at all, else 0.
  std::vector<float> inverse_cover_;  // 1 / B'1
  std::vector<float> inverse_blurred_cover_;
};

}  // namespace pghi
