#pragma once

#include <algorithm>

#include "core/base/function_ref.h"

namespace pghi {

// What a piece of work will take, said before any of it is done by the code that will do it.
//
// Bytes are an upper bound for any input. Time is that of one core of a modest server: about twice
// what a current one takes. `./dev bench costs` sets both beside what is measured.
struct Cost {
  double seconds() const { return 1e-9 * nanoseconds; }

  double bytes = 0;  // Working memory.
  double nanoseconds = 0;
  double result_bytes = 0;  // These come on top of the working memory.
};

inline Cost operator+(const Cost& a, const Cost& b) {
  return {a.bytes + b.bytes, a.nanoseconds + b.nanoseconds, a.result_bytes + b.result_bytes};
}

// The cost of doing the same work `times` times, `at_once` of them side by side.
inline Cost Repeat(const Cost& cost, double times, double at_once = 1) {
  return {at_once * cost.bytes, times * cost.nanoseconds, times * cost.result_bytes};
}

// The cost of one of two pieces of work, if it is not known which.
inline Cost Either(const Cost& a, const Cost& b) {
  return {std::max(a.bytes, b.bytes), std::max(a.nanoseconds, b.nanoseconds),
          std::max(a.result_bytes, b.result_bytes)};
}

// The cost of two pieces of work, of which the first frees its memory before the second starts.
inline Cost Then(const Cost& a, const Cost& b) { return a + b + Cost{-std::min(a.bytes, b.bytes)}; }

// For work whose cost shows only step by step, as a parser's does. It is told before each step how
// many more bytes that may take, and throws if they cannot be had.
using Reserve = FunctionRef<void(double bytes)>;

}  // namespace pghi
