#pragma once

#include "pghi/options.h"

namespace pghi {

// Whether any field that the first builds of 1.0.0 lack is set to make a difference. Their server
// and command pass over such a field without a word, and so give a wrong result.
inline bool UsesLaterOptions(const TransformOptions& t, const ValueOptions& v) {
  return t.preemphasis.value_or(0) != 0 || t.bins > Bins::kOneSided ||
         t.full_scale.value_or(1) != 1 || !v.stored_range.empty() || !v.value_range.empty() ||
         !v.mean.empty() || !v.std.empty() || v.mfcc.value_or(0) != 0 ||
         v.lifter.value_or(0) != 0 || v.floor || v.energy == true;
}

}  // namespace pghi
