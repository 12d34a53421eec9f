// Jobs whose estimated cost is set beside what they take, for a test of memory and a benchmark of
// time.

#pragma once

#include <string>
#include <vector>

#include "pghi/stream.h"

namespace pghi::test {

// All but the first two are no sound's magnitudes, and are made to take the most memory.
enum class Signal { kMusic, kNoise, kCheckerboard, kIslands, kFlat, kRandom };

struct PricedJob {
  std::string name;
  StreamConfig config;  // `channels` is the size of the input's leading axis.
  int64_t samples = 0;
  Signal signal = Signal::kMusic;
  bool from_audio = false;  // Analysis and stretching always are.
  bool known_phase = false;
  int64_t chunk = 0;  // Frames or samples in each push; zero for one call.
  bool length_known = false;
  int threads = 1;
};

struct Bill {
  double estimated_bytes = 0;
  double bytes = 0;
  double estimated_seconds = 0;
  double seconds = 0;
  // The step of a stream that passed its own estimate furthest, among those of 5 ms or more.
  double worst_step = 0;
  double promised_bytes = 0;  // What a stream was said, before it began, to need for any step.
};

// Throws pghi::Error if the job is refused.
Bill RunPriced(const PricedJob& job);

// What users mostly bring, and what is known to have broken an estimate.
std::vector<PricedJob> OrdinaryJobs();
std::vector<PricedJob> AwkwardJobs();

// A small job of any kind, which depends on the seed alone.
PricedJob RandomJob(uint32_t seed);
PricedJob RandomConstantQJob(uint32_t seed);

}  // namespace pghi::test
