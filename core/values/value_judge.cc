#include "core/values/value_judge.h"

#include <cmath>

namespace pghi {

ValueJudge::ValueJudge(const ValueScaling& scaling, std::optional<double> peak)
    : scale_(scaling.scale()),
      peak_given_(peak),
      range_{INFINITY, static_cast<float>(peak.value_or(-INFINITY)), true} {}

void ValueJudge::See(const ArrayReader& chunk, bool last) {
  if (chunk.complex()) return;
  field_ = chunk.field();
  const Range range = chunk.range();
  const bool lower = range.low < range_.low;
  range_ = Join(range_, range);
  // Decoding refuses a value that is not finite, and names its place.
  if (!range.finite) return;
  if (lower && TooNegative(true)) lowest_frame_ = chunk.FrameOf(range.low);
  Check(last || peak_given_);
}

bool ValueJudge::TooNegative(bool peak_known) const {
  constexpr float kSlightlyNegative =
      0.005F;  // Of the largest value, as a network's output may be.
  return scale_.slope == 0 && scale_.white == 0 &&
         -range_.low > (peak_known ? kSlightlyNegative * std::max(0.0F, range_.high)
                                   : std::max(1.0F, range_.high));
}

void ValueJudge::Check(bool peak_known) const {
  if (scale_.white > 0 && (range_.low < -1 || range_.high > scale_.white + 1)) {
    Fail(field_,
         "values run from {:g} to {:g}, but this scale's are pixels from 0 to {}; check "
         "values.scale",
         range_.low, range_.high, scale_.white);
  }
  if (TooNegative(peak_known)) {
    Fail(field_,
         "values run from {:g} (frame {}) to {:g}, but on this scale none can be negative; if they "
         "are logarithms or dB, set values.scale to log, log10 or db, else clip them at zero",
         range_.low, lowest_frame_, range_.high);
  }
}

void ValueJudge::Finish(Warnings& warnings) const {
  if (field_.empty()) return;
  Check(true);
  if (scale_.slope != 0 && range_.low >= 0 && range_.low < 1e-3 * range_.high) {
    warnings.emplace_back(
        "no value is negative, which is rare on a log scale; if the result is noise, the values "
        "may be linear");
  }
  if (scale_.slope == 0 && scale_.white == 0 && range_.low < 0) {
    warnings.push_back(
        fmt::format("slightly negative values, down to {:g}, were clamped to zero", range_.low));
  }
}

}  // namespace pghi
