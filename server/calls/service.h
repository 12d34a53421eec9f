// The methods of pghi.v1.PhaseReconstruction, for every door.

#pragma once

#include <span>
#include <string_view>

#include "server/calls/call.h"

namespace pghi {

struct Method {
  std::string_view name;
  Reservation::Kind kind;
  void (*handle)(Call&);
};

// A method's path is this and its name.
inline constexpr std::string_view kServicePath = "/pghi.v1.PhaseReconstruction/";

std::span<const Method> AllMethods();

// These return null if the service has no such method.
const Method* FindMethod(std::string_view name);
const Method* FindMethodAt(std::string_view path);

}  // namespace pghi
