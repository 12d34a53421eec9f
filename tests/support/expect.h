#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "core/simd/targets.h"
#include "pghi/pghi.h"

namespace pghi::test {

// The message of the pghi::Error that `call` throws with this code; empty if it throws none.
inline std::string Refusal(const std::function<void()>& call,
                           ErrorCode code = ErrorCode::kInvalidArgument) {
  try {
    call();
  } catch (const Error& error) {
    return error.code() == code ? error.what() : "";
  }
  return "";
}

inline testing::AssertionResult Mentions(const std::string& text, const std::string& part) {
  return testing::AssertionResult(text.find(part) != std::string::npos)
         << '"' << text << "\" against \"" << part << '"';
}

inline bool Warns(const Report& report, const std::string& part) {
  return std::ranges::any_of(report.warnings, [&](const std::string& text) {
    return static_cast<bool>(Mentions(text, part));
  });
}

// A fixture whose tests run once on each instruction set that this processor has.
class OnEveryTarget : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override { UseSimdTarget(GetParam()); }
  void TearDown() override { UseSimdTarget(""); }
};

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name.
#define PGHI_ON_EVERY_TARGET(Suite)                                       \
  using Suite = OnEveryTarget;                                            \
  INSTANTIATE_TEST_SUITE_P(Simd, Suite, testing::ValuesIn(SimdTargets()), \
                           [](const auto& info) { return info.param; })
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace pghi::test
