#pragma once

#include <string_view>

#include "server/rpc/gate.h"

namespace pghi {

// The handler of the method of pghi.v1.PhaseReconstruction that has this name.
const Gate::Method& FindMethod(std::string_view name);

}  // namespace pghi
