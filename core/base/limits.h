#pragma once

#include <string_view>

#include "core/base/fail.h"
#include "core/base/index.h"

namespace pghi {

// The defaults are what the library itself can index. A server lowers them.
struct Limits {
  Index fft_size = Index{1} << 20;
  Index channels = 4096;
  Index iterations = 1'000'000;
  Index coefficients = Index{1} << 30;  // Of all channels, in one call or one chunk.
  Index samples = Index{1} << 32;       // Likewise.
};

// What a job will take on one core, estimated before any of it is done.
struct Cost {
  double bytes = 0;
  double seconds = 0;
  double result_bytes = 0;
};

inline void CheckLimit(std::string_view field, std::string_view what, double amount, Index limit,
                       std::string_view fix) {
  if (amount > static_cast<double>(limit)) {
    throw Error(ErrorCode::kTooLarge, fmt::format("{}: {:.0f} {} pass the limit of {}; {}", field,
                                                  amount, what, limit, fix));
  }
}

}  // namespace pghi
