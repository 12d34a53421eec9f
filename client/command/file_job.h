#pragma once

#include <string>

#include "client/command/arguments.h"
#include "client/command/backend.h"
#include "client/command/console.h"

namespace pghi {

struct JobPaths {
  std::string input;
  std::string output;
  std::string plot;  // Empty if none is wanted.
};

// Takes one file through invert, phase, analyze, roundtrip or stretch, as one call or as a stream.
// With more `jobs` than one, a server gets that many parts of a batch at once.
Report RunFileJob(const Arguments& arguments, const JobPaths& paths, int jobs, Backend& backend,
                  Console& console);

// The output's format, as an extension in lower case without the dot.
std::string OutputFormat(const Arguments& arguments, const std::string& output);

}  // namespace pghi
