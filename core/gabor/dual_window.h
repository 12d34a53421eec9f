#pragma once

#include <optional>
#include <vector>

#include "core/base/context.h"
#include "core/base/cost.h"
#include "core/base/index.h"

namespace pghi {

// sum[r] = the sum of a[t] * b[t + shift] over all t with t % hop == r.
std::vector<double> OverlapSum(const std::vector<double>& a, const std::vector<double>& b,
                               Index hop, Index shift = 0);

// The cost of finding the canonical dual of such a window.
Cost PriceDual(Index window_length, Index fft_size);

// The canonical dual window, the paper's (F F*)^-1 g, for an endless series of frames. For a window
// no longer than the FFT it is as long as the window. Otherwise it reaches equally far past both
// ends, to where it is negligible. Returns nothing if the transform has no stable inverse.
std::optional<std::vector<double>> CanonicalDual(const std::vector<double>& window, Index fft_size,
                                                 Index hop, Context& context);

}  // namespace pghi
