#include <cstddef>
#include <cstdint>

#include "tests/fuzz/targets.h"

#ifndef PGHI_FUZZ_TARGET
#define PGHI_FUZZ_TARGET FuzzFiles
#endif

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  pghi::test::PGHI_FUZZ_TARGET({reinterpret_cast<const char*>(data), size});
  return 0;
}
