#pragma once

#include <string_view>

#include "core/base/fail.h"
#include "core/base/index.h"

namespace pghi {

inline constexpr int kMostJobs = 64;  // That a client has under way at once.

// The defaults are what the library itself can index. A server lowers them.
struct Limits {
  Index fft_size = Index{1} << 20;
  Index channels = Index{1} << 24;  // In one call or one chunk.
  Index iterations = 1'000'000;
  Index coefficients = Index{1} << 30;  // Of all channels, in one call or one chunk.
  Index samples = Index{1} << 32;       // Likewise.
  Index message_bytes = INT64_MAX;      // Of a request, a chunk or a reply.
  // Of all channels. A stream of known length solves an item of this many at once.
  Index whole_cells = Index{1} << 20;
};

inline void CheckLimit(std::string_view field, std::string_view what, double amount, Index limit,
                       std::string_view fix) {
  if (amount > static_cast<double>(limit)) {
    throw Error(ErrorCode::kTooLarge, fmt::format("{}: {:.0f} {} pass the limit of {}; {}", field,
                                                  amount, what, limit, fix));
  }
}

}  // namespace pghi
