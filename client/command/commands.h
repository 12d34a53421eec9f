#pragma once

#include "client/command/arguments.h"
#include "client/command/backend.h"
#include "client/command/console.h"

namespace pghi {

// Each returns the exit status.
int RunFiles(Arguments arguments, Backend& backend, Console& console);
int RunCompare(const Arguments& arguments, Backend& backend, Console& console);
int RunInfo(const Arguments& arguments, Backend& backend, Console& console);
int RunHealth(const Arguments& arguments, Backend& backend, Console& console);

}  // namespace pghi
