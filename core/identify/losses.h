// Features that depend on the recording as a whole. What was measured of them holds for that one
// recording only.

#pragma once

#include "core/identify/naming.h"
#include "core/identify/proof.h"

namespace pghi::identify {

// Sets the recipe's loss, and puts the statistics of typical speech in place of the recording's
// own. `ignores_level` is as in IdentifyRequest.
void FindLoss(const Evidence& evidence, const Explanation& found, const Proof& proof,
              const InputShape& shape, std::optional<bool> ignores_level, Recipe& recipe);

}  // namespace pghi::identify
