#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "core/base/fail.h"
#include "core/options/framing.h"
#include "core/simd/line_kernels.h"
#include "core/values/mel.h"
#include "core/values/scale_table.h"

namespace pghi {

// Where a frame came from, for messages.
struct Place {
  std::string_view field;
  Index channel;
  Index frame;
};

// Value options, checked and with every default filled in. It converts between the caller's values
// and magnitudes, of bins or of mel bands.
class ValueScaling {
 public:
  // The preset must be applied already.
  ValueScaling(ValueOptions options, const Framing& framing);

  const ValueOptions& options() const { return options_; }
  const MelBank* mel() const { return mel_ ? &*mel_ : nullptr; }
  Index rows() const { return mel_ ? mel_->bands() : bins_; }

  // Turns a line of values into magnitudes in place, padding included. Refuses values that are not
  // finite or are absurdly large. Clamps negative ones, and returns the range before that.
  Range Decode(float* line, const Place& place) const;

  // Refuses a range of values that the scale cannot have made, or warns about it.
  void CheckValues(const Range& range, std::string_view field, Warnings* warnings) const;

  // Writes a line of values for a spectrum. `scratch` is two lines of bins.
  void Encode(const float* spectrum, float* line, float* scratch) const;

  // The last step of the scales that depend on the largest value of the whole array. Riffusion's
  // takes that value for its reference, unless one was given.
  bool needs_whole_array() const { return pixels() || scale_->depth > 0; }
  void FinishEncoding(std::span<float> values);

 private:
  void ResolveScale();
  void ResolveMel(const Framing& framing);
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
  std::optional<MelBank> mel_;
};

}  // namespace pghi
