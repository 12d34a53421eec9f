// The options that earlier releases lack. Their servers and commands pass over such a field without
// a word, and so give a wrong result.

#pragma once

#include "pghi/options.h"

namespace pghi {

// The first generation of options that has every field which is set to make a difference. It is
// also the version of an .npz file that stores them. The first builds of 1.0.0 have generation 1.
inline int GenerationOf(const TransformOptions& t, const ValueOptions& v) {
  if (t.frame_offset.value_or(0) != 0 || t.bins == Bins::kCropped || t.padded == true ||
      t.cqt == true || v.exponent.value_or(1) != 1 || v.stack.value_or(1) != 1 ||
      v.smoothing.value_or(0) != 0 || v.log_offset.value_or(0) != 0)
    return 3;
  const bool second =
      t.preemphasis.value_or(0) != 0 || t.bins > Bins::kOneSided || t.full_scale.value_or(1) != 1 ||
      !v.stored_range.empty() || !v.value_range.empty() || !v.mean.empty() || !v.std.empty() ||
      v.mfcc.value_or(0) != 0 || v.lifter.value_or(0) != 0 || v.floor || v.energy == true;
  return second ? 2 : 1;
}

}  // namespace pghi
