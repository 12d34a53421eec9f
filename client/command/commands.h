// The subcommands, and the steps that they are made of.

#pragma once

#include <string>

#include "client/command/arguments.h"
#include "client/command/console.h"
#include "client/library/worker.h"
#include "client/report/clip.h"

namespace pghi {

// Each returns the exit status.
int RunFiles(Arguments arguments, Worker& worker, Console& console);
int RunCompare(const Arguments& arguments, Worker& worker, Console& console);
int RunProbe(const Arguments& arguments, Console& console);
int RunIdentify(const Arguments& arguments, Console& console);
int RunInfo(const Arguments& arguments, Worker& worker, Console& console);
int RunHealth(const Arguments& arguments, Worker& worker, Console& console);

// The servers that the flags name, or else the core in this process.
std::unique_ptr<Worker> MakeWorker(const Arguments& arguments, Console& console);

// Reads the files that flags name and that all inputs share: the window, the filter bank, the
// statistics and the text of the model's configuration.
void LoadSharedFiles(Arguments& arguments);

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

Clip RunExperiment(const std::string& path, const Arguments& arguments, bool with_exhibits,
                   Worker& worker, Console& console);

}  // namespace pghi
