#pragma once

#include <string>
#include <vector>

namespace pghi {

// The instruction sets that were compiled in and that this processor runs, best first.
std::vector<std::string> SimdTargets();

// The one that the kernels use: the best, unless UseSimdTarget chose another.
std::string SimdTarget();

// For tests and benchmarks; call it while no work runs. An empty name restores the best.
void UseSimdTarget(const std::string& name);

}  // namespace pghi
