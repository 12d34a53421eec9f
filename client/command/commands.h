#pragma once

#include "client/command/arguments.h"
#include "client/command/console.h"
#include "client/library/worker.h"

namespace pghi {

// Each returns the exit status.
int RunFiles(Arguments arguments, Worker& worker, Console& console);
int RunCompare(const Arguments& arguments, Worker& worker, Console& console);
int RunInfo(const Arguments& arguments, Worker& worker, Console& console);
int RunHealth(const Arguments& arguments, Worker& worker, Console& console);

}  // namespace pghi
