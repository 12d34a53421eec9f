#pragma once

#include "core/base/cost.h"
#include "core/gabor/frame_fft.h"

namespace pghi {

struct Tuning;

// The sizes that a stage prices itself by: so many frames of one channel, on so many threads. They
// are doubles, because their products may pass any integer before a limit refuses them.
struct Workload {
  double cells() const { return frames * stride; }
  // Of the padded signal, which may go on for an FFT and a hop past the last frame.
  double samples() const { return (frames + 1) * hop + span + fft_size; }
  Workload Of(double count) const {
    Workload other = *this;
    other.frames = count;
    return other;
  }

  const GaborSystem& system;
  double frames;
  double threads;
  double iterations = 0;
  double projection = 0;           // Nanoseconds to give one frame its wanted magnitudes.
  const Tuning* tuning = nullptr;  // For a solver.
  double transform = FrameFft::Nanoseconds(system);  // To analyse or synthesise one frame.
  double fft_size = static_cast<double>(system.fft_size);
  double hop = static_cast<double>(system.hop);
  double stride = static_cast<double>(system.stride);
  double span = static_cast<double>(system.span);
  double overlap = static_cast<double>(system.overlap());
};

}  // namespace pghi
