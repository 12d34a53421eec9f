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

// The canonical dual window for an endless series of frames, where F* is the transform:
//
//   h = (F F*)^-1 g                                                                 (equation 9)
//
// For a window no longer than the FFT, F F* is diagonal, and h(l) = g(l) / (M sum_n g(l - na)^2).
// Otherwise h reaches equally far past both ends of g, to where it is negligible. Returns nothing
// if the transform has no stable inverse.
std::optional<std::vector<double>> CanonicalDual(const std::vector<double>& window, Index fft_size,
                                                 Index hop, Context& context);

}  // namespace pghi
