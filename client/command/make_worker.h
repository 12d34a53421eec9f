#pragma once

#include "client/command/arguments.h"
#include "client/command/console.h"
#include "client/library/worker.h"

namespace pghi {

// The servers that the flags name, or else the core in this process.
std::unique_ptr<Worker> MakeWorker(const Arguments& arguments, Console& console);

}  // namespace pghi
