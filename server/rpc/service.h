#pragma once

#include <string_view>

#include "server/rpc/gate.h"

namespace pghi {

inline constexpr std::string_view kStreamPath = "/pghi.v1.PhaseReconstruction/ReconstructStream";

// The handler of the method at this path, or null if the service has none.
const Gate::Method* FindMethod(std::string_view path);

}  // namespace pghi
