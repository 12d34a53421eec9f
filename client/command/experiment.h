// Runs all the trials of `pghi compare` on one recording.

#pragma once

#include <string>

#include "client/command/arguments.h"
#include "client/command/backend.h"
#include "client/command/console.h"
#include "client/report/clip.h"

namespace pghi {

Clip RunExperiment(const std::string& path, const Arguments& arguments, bool with_exhibits,
                   Backend& backend, Console& console);

}  // namespace pghi
