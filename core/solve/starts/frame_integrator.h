#pragma once

#include <cstdint>

#include "core/base/index.h"
#include "core/solve/starts/step_source.h"

namespace pghi {

// Real-time PGHI: the phase of one frame at a time, from the frame before.
//
// Within a frame the heap would solve a widest-path problem on a chain, which two sweeps solve as
// well. Each bin starts from its time step, trusted as far as the previous frame's magnitude. A
// neighbouring bin offers its own trust, capped by its magnitude; a better offer is taken, with the
// frequency step. With the learned gradient, the strengths of the edges replace the magnitudes.
class FrameIntegrator {
 public:
  FrameIntegrator(const StepInput& input, bool causal);

  static Cost Price(Workload work);

  // How many frames Push must be ahead of Integrate: 0 if causal, else 1.
  Index lookahead() const { return causal_ ? 0 : 1; }

  // Null stands for a frame past either end.
  void Push(const float* magnitude, float peak) { source_->Push(magnitude, peak); }

  // Cells up to `quiet` get random phase. `known` may be null.
  void Integrate(const float* magnitude, float quiet, uint32_t random_key, const float* known,
                 float* spectrum);

  // Continues from this version of the frame just integrated.
  void Revise(const float* spectrum);

  // Forgets the frames so far.
  void Restart();

 private:
  // What the learned gradient keeps, with a vector of padding before and after each line.
  enum Line { kLevelBefore, kLevel, kOnward, kUpward, kSharpened, kLineCount };
  float* line(Line which) { return lines_.data() + kLanes + which * (stride_ + kLanes); }

  // Finds the steps, and the trust that each bin starts with. Returns the magnitudes to use.
  const float* StepLearned(const float* magnitude, uint32_t random_key);
  // Whether the frame has its peak at 0 Hz, as steady as an offset.
  bool IsOffset(const float* magnitude) const;

  const GaborSystem& system_;
  Index stride_;
  bool causal_;
  bool learned_;
  bool offset_is_plain_;
  std::unique_ptr<StepSource> source_;
  Buffer<uint32_t> phase_;
  Buffer<uint32_t> steps_;
  Buffer<int32_t> trust_;  // The bits of a magnitude, which compare as the magnitude does.
  Buffer<uint32_t> spare_;
  Buffer<float> lines_;
};

// Sweeps up and then down one frame. Going up, each bin does this, and going down the reverse:
//
//   offer = min(trust[k - 1], up[k - 1]);
//   if (offer > trust[k]) { trust[k] = offer; phase[k] = phase[k - 1] + steps[k - 1]; }
//
// `up` and `down` cap what a bin passes on in each direction. Trust is in the bits of a float,
// which compare as it does. steps[-1] must be readable.
void SweepBins(const float* up, const float* down, const uint32_t* steps, Index stride,
               int32_t* trust, uint32_t* phase);

}  // namespace pghi
