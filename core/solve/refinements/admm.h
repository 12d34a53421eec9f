// The parts of an iteration of ADMM, which admm.cc explains.

#pragma once

#include "core/base/index.h"

namespace pghi {

// 1 / (1 + rho), when this share of the iterations is done.
float AdmmKeep(double along);

// With the dual variable u = keep * (state - consistent): state = project(state - 2u) + u. A cell
// that is not zero in `known`, which may be null, is projected onto that phase.
void AdmmStep(const float* consistent, const float* magnitude, const float* known, float keep,
              Index stride, float* state);

}  // namespace pghi
