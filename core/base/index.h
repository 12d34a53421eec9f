#pragma once

#include <cstdint>

namespace pghi {

using Index = int64_t;

// For prices and ratios.
constexpr double Real(Index value) { return static_cast<double>(value); }

// These round toward minus infinity, as Python does. The divisor is positive.
constexpr Index FloorDiv(Index a, Index b) { return a / b - (a % b < 0 ? 1 : 0); }
constexpr Index CeilDiv(Index a, Index b) { return FloorDiv(a + b - 1, b); }
constexpr Index Mod(Index a, Index b) { return a - FloorDiv(a, b) * b; }
constexpr Index RoundUp(Index a, Index step) { return CeilDiv(a, step) * step; }

}  // namespace pghi
