// Runs all the trials of `pghi compare` on one recording.

#pragma once

#include <string>

#include "client/command/arguments.h"
#include "client/command/console.h"
#include "client/library/worker.h"
#include "client/report/clip.h"

namespace pghi {

Clip RunExperiment(const std::string& path, const Arguments& arguments, bool with_exhibits,
                   Worker& worker, Console& console);

}  // namespace pghi
