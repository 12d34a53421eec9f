#pragma once

#include <memory>
#include <span>

#include "core/base/fail.h"
#include "core/options/framing.h"
#include "core/values/array_reader.h"
#include "core/values/scale_table.h"
#include "core/values/target.h"

namespace pghi {

// Value options, checked and with every default filled in. It converts between the caller's values
// and magnitudes, of bins or of mel bands.
class ValueScaling {
 public:
  // The preset must be applied already.
  ValueScaling(ValueOptions options, const Framing& framing);

  const ValueOptions& options() const { return options_; }
  const ScaleEntry& scale() const { return *scale_; }
  const Target& target() const { return *target_; }

  // Reads `count` frames of one channel as magnitudes, of bins or of bands, into padded lines.
  // Refuses values that are not finite or are absurdly large, and clamps negative ones. `scratch`
  // is a spectrum.
  void Read(const ArrayReader& array, Index channel, Index first, Index count, float* lines,
            float* scratch) const;

  // Writes a line of values for a spectrum. `scratch` is two lines of bins.
  void Encode(float* spectrum, float* line, float* scratch) const;

  // The last step of the scales that depend on the largest value of the whole array. Riffusion's
  // takes that value for its reference, unless one was given.
  bool needs_whole_array() const { return pixels() || scale_->depth > 0; }
  void FinishEncoding(std::span<float> values);

 private:
  void ResolveScale();
  void ResolveMel(const Framing& framing);
  void Decode(float* line, const ArrayReader& array, Index channel, Index frame) const;
  bool logarithmic() const { return slope_ != 0; }
  bool pixels() const { return scale_->white > 0; }
  float unit() const;  // The reference, for samples with full scale at 1.

  ValueOptions options_;
  const ScaleEntry* scale_ = nullptr;
  Index bins_;
  float added_power_;
  bool default_reference_;
  // On a logarithmic scale, magnitude = exp(slope * value + offset), and it is at least `floor`.
  float slope_ = 0;
  float offset_ = 0;
  float floor_ = 0;
  std::unique_ptr<const Target> target_;
};

}  // namespace pghi
