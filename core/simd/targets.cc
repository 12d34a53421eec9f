#include "core/simd/targets.h"

#include <hwy/targets.h>

#include "core/base/fail.h"

namespace pghi {

std::vector<std::string> SimdTargets() {
  std::vector<std::string> names;
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    names.emplace_back(hwy::TargetName(target));
  }
  return names;
}

std::string SimdTarget() { return SimdTargets().front(); }

void UseSimdTarget(const std::string& name) {
  hwy::SetSupportedTargetsForTest(0);
  if (name.empty()) return;
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    if (name == hwy::TargetName(target)) return hwy::SetSupportedTargetsForTest(target);
  }
  Fail("simd", "this processor has no '{}'; use one of {}", name, fmt::join(SimdTargets(), ", "));
}

}  // namespace pghi
