#pragma once

#include <optional>

#include "core/base/limits.h"
#include "core/plan/setup.h"
#include "pghi/stream.h"

namespace pghi {

// When a stream's frames get their phase.
struct Schedule {
  Index lookahead = 0;  // The most future frames that any frame waits for.
  Index tile = 0;       // Frames finished at once; zero for frame by frame.
  Index future() const { return lookahead + 1 - tile; }  // Frames past a tile, worked on with it.
};

// A stream's configuration, checked and with every default filled in.
struct StreamPlan {
  StreamPlan(const StreamConfig& config, const Limits& limits);

  // What the stream holds, and the seconds that it takes for each frame of all channels.
  Cost cost() const;
  // For stretching, the hop between the frames taken from the input; else the hop.
  double input_hop() const { return static_cast<double>(setup.framing.hop()) / time_factor(); }
  double time_factor() const { return pitch_factor / rate; }

  bool analyze;
  bool stretch;
  double rate;
  double pitch_factor;
  Setup setup;
  Index channels;
  int sample_bits;
  Limits limits;
  Outputs outputs;
  MethodOptions method;
  Schedule schedule;
  // Which value options have no effect depends on what is pushed.
  Warnings frame_warnings;
  Warnings audio_warnings;
};

}  // namespace pghi
