#pragma once

#include <string>

#include "client/command/arguments.h"
#include "client/command/console.h"
#include "client/library/worker.h"

namespace pghi {

struct JobPaths {
  std::string input;
  std::string output;
  std::string plot;  // Empty if none is wanted.
};

// Takes one file through invert, phase, analyze, roundtrip or stretch, as one call or as a stream.
// With more `jobs` than one, a server gets that many parts of a batch at once.
Report RunFileJob(const Arguments& arguments, const JobPaths& paths, int jobs, Worker& worker,
                  Console& console);

// The output's format, as an extension in lower case without the dot.
std::string OutputFormat(const Arguments& arguments, const std::string& output);

}  // namespace pghi
