// The server's way with a request, under limits that keep each one quick.

#pragma once

#include "server/calls/unary_call.h"

namespace pghi::test {

inline constexpr Limits kSmallLimits = {
    .fft_size = 512, .channels = 3, .iterations = 32, .coefficients = 60000, .samples = 20000};

// As the server's budget does, only smaller.
inline void Admit(const Cost& cost) {
  CheckLimit("request", "milliseconds", 1000 * cost.seconds(), 30, "");
  CheckLimit("request", "bytes", cost.bytes + cost.result_bytes, 100'000'000, "");
}

template <typename Response, typename Request>
Response RunUnary(Request request) {
  UnaryCall call(request, kSmallLimits);
  Admit(call.plan().preparation_cost());
  call.plan().Prepare({});
  Admit(call.Price(1));
  Response response;
  call.Run({.threads = 1}, response);
  return response;
}

}  // namespace pghi::test
