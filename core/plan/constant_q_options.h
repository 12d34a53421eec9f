// What the plan settles for a constant-Q spectrogram, in place of what it does for an STFT.

#pragma once

#include "core/plan/plan.h"

namespace pghi {

// Refuses the options of constant-Q filters in a job that does not ask for them.
void RefuseFilterOptions(const TransformOptions& transform);

// Refuses the options that cannot apply, and fills in the defaults of the others.
Setup ResolveConstantQ(TransformOptions transform, ValueOptions values,
                       std::optional<SpectrogramShape> shape, const Limits& limits);

// Fills in plan.solver.method and plan.solver.schedule. A call works in the same tiles as a stream.
void ChooseForConstantQ(Plan& plan);

}  // namespace pghi
