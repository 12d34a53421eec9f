// The paper's experiments on one recording, in its own circular transform.

#pragma once

#include <string>
#include <vector>

#include "client/command/arguments.h"
#include "client/command/backend.h"
#include "client/command/console.h"

namespace pghi {

struct Condition {
  std::string window;
  std::string method;
  std::string start;  // "cold", "warm", or empty for a method that does not iterate.
  int64_t iterations = 0;

  bool operator==(const Condition&) const = default;
};

struct Measurement {
  Condition condition;
  double spectral_convergence_db = 0;
  double seconds = 0;  // Start and refinement.
};

// What the page shows of one result.
struct Exhibit {
  std::string label;
  std::string flac;
  std::string picture;  // PNG: the original's spectrogram, or a result's phase difference.
};

struct Clip {
  std::string name;
  double seconds = 0;
  int64_t sample_rate = 0;
  int64_t fft_size = 0;
  int64_t hop = 0;
  std::vector<Measurement> measurements;
  std::vector<Exhibit> exhibits;  // The original comes first.
};

Clip RunExperiment(const std::string& path, const Arguments& arguments, bool with_exhibits,
                   Backend& backend, Console& console);

// The mean error over the clips, taken before conversion to dB as in the paper, and the seconds
// for each second of audio.
std::vector<Measurement> Summarize(const std::vector<Clip>& clips);

}  // namespace pghi
