#include "tests/support/property.h"

#include <rapidcheck.h>

namespace pghi::test {

bool Holds(const std::function<std::string()>& property) {
  return rc::check([&] {
    const std::string fault = property();
    if (!fault.empty()) RC_FAIL(fault);
  });
}

int64_t Draw(int64_t low, int64_t high) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

}  // namespace pghi::test
