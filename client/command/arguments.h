#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "formats/pictures/picture.h"
#include "pghi/client.h"
#include "pghi/pghi.h"

namespace pghi {

enum class Command {
  kInvert,
  kPhase,
  kAnalyze,
  kRoundtrip,
  kStretch,
  kCompare,
  kProbe,
  kIdentify,
  kInfo,
  kHealth
};

// The command line; `pghi COMMAND --help` describes each field.
struct Arguments {
  bool converts_files() const { return command <= Command::kStretch; }
  bool takes_audio() const { return command != Command::kInvert && command != Command::kPhase; }
  bool gives_audio() const { return command != Command::kPhase && command != Command::kAnalyze; }
  // The files that flags name to be read, each with its flag. A path is empty if it is not given.
  std::vector<std::pair<std::string_view, std::string>> SideFiles() const;

  Command command = Command::kInfo;
  std::vector<std::string> inputs;
  std::string audio_file;  // These two are the inputs of `identify`.
  std::string features_file;
  std::string output;
  std::string format;
  std::string plot;
  bool skip_existing = false;
  int sample_bits = 0;
  bool float_samples = false;  // They were asked for, and are not just the default.
  bool complex = false;
  bool phase = false;

  std::string key;
  RowOrder row_order = RowOrder::kUnspecified;
  TransformOptions transform;
  ValueOptions values;
  MethodOptions method;
  StretchOptions stretch;
  std::string window_file;
  std::string mel_filters_file;
  std::string mean;  // Each is a number or a file.
  std::string std;
  std::string config_file;
  std::string known_phase;
  std::string known_mask;
  std::string initial_phase;

  std::optional<bool> stream;
  std::optional<int64_t> lookahead;
  int threads = 0;
  ClientOptions client = {.server = ""};
  bool json = false;
  bool quiet = false;

  double clip_seconds = 10;  // These three are for `compare`.
  double range_db = 60;
  std::string csv;

  std::string config;                 // The text of config_file, once it has been read.
  std::vector<std::string> warnings;  // About the flags, and the files that they name.
};

// If the program should stop at once, prints why, sets `exit_status` and returns nothing. It throws
// if the help cannot be written.
std::optional<Arguments> ParseArguments(int argc, char** argv, int& exit_status);

}  // namespace pghi
