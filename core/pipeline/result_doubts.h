// The warnings that only the finished work can show.

#pragma once

#include "core/pipeline/tally.h"
#include "core/plan/plan.h"

namespace pghi {

// Of ends that do not wrap around, an empty mask, and peaks beyond full scale.
void WarnOfAudio(const Plan& plan, const Tally& tally, Report& report);

// Of a large error, with only the advice that can lower it. The report must have its measures.
void WarnOfPoorFit(const Plan& plan, const Tally& tally, Report& report);

}  // namespace pghi
