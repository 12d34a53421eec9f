#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <string>

namespace pghi::test {

// RapidCheck behind two functions, since its headers are slow to compile.

// Whether `property` holds on every generated case. It returns what is wrong, or nothing.
bool Holds(const std::function<std::string()>& property);

// Within a property: a generated value from `low` to `high`, both included.
int64_t Draw(int64_t low, int64_t high);

template <typename T>
T DrawFrom(std::initializer_list<T> values) {
  return values.begin()[Draw(0, static_cast<int64_t>(values.size()) - 1)];
}

}  // namespace pghi::test
