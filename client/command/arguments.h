#pragma once

#include <optional>
#include <string>
#include <vector>

#include "pghi/client.h"
#include "pghi/pghi.h"

namespace pghi {

enum class Command { kInvert, kPhase, kAnalyze, kRoundtrip, kStretch, kCompare, kInfo, kHealth };

// The command line; `pghi COMMAND --help` describes each field.
struct Arguments {
  bool takes_audio() const { return command != Command::kInvert && command != Command::kPhase; }
  bool gives_audio() const { return command != Command::kPhase && command != Command::kAnalyze; }

  Command command = Command::kInfo;
  std::vector<std::string> inputs;
  std::string output;
  std::string format;
  int sample_bits = 0;
  bool complex = false;
  bool phase = false;

  std::string key;
  std::optional<std::pair<double, double>> value_range;
  TransformOptions transform;
  ValueOptions values;
  MethodOptions method;
  StretchOptions stretch;
  std::string window_file;
  std::string mel_filters_file;
  std::string known_phase;
  std::string known_mask;
  std::string initial_phase;

  std::optional<bool> stream;
  std::optional<int64_t> lookahead;
  int threads = 0;
  ClientOptions client = {.server = ""};
  std::string token_file;
  bool json = false;
  bool quiet = false;

  double clip_seconds = 10;  // These two are for `compare`.
  std::string csv;
};

// If the program should stop at once, prints why, sets `exit_status` and returns nothing.
std::optional<Arguments> ParseArguments(int argc, char** argv, int& exit_status);

}  // namespace pghi
