#pragma once

#include <fmt/format.h>

#include <random>
#include <string>

namespace pghi {

// For the header x-request-id of a call that has none, in the client or in the server.
inline std::string NewRequestId() {
  thread_local std::mt19937_64 random(std::random_device{}() * 0x100000001ULL ^
                                      std::random_device{}());
  return fmt::format("{:016x}", random());
}

}  // namespace pghi
