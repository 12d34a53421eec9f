#include "core/solve/starts/frame_integrator.h"

#include <bit>
#include <cstring>

#include "core/simd/line_kernels.h"
#include "core/solve/starts/sweep.h"

namespace pghi {

FrameIntegrator::FrameIntegrator(const GaborSystem& system, bool causal, double stretch)
    : bins_(system.bins),
      stride_(system.stride),
      causal_(causal),
      gradient_(system, stretch),
      phase_(stride_),
      steps_(kLanes + stride_),
      trust_(stride_),
      spare_(stride_) {}

void FrameIntegrator::Restart() {
  for (int age = 0; age < 3; ++age) Push(nullptr, 0);
  phase_.Zero(stride_);
  trust_.Zero(stride_);
}

void FrameIntegrator::Integrate(const float* magnitude, float quiet, uint32_t random_key,
                                const float* known, float* spectrum) {
  const Index stride = stride_;
  uint32_t* const phase = phase_.data();
  int32_t* const trust = trust_.data();
  uint32_t* const spare = spare_.data();
  gradient_.TimeSteps(causal_ ? 0 : 1, spare);
  for (Index k = 0; k < stride; ++k) {
    phase[k] += spare[k];
    // After silence, this tiny trust lets the loudest bin lead.
    trust[k] += std::bit_cast<int32_t>(magnitude[k]) >> 16;
  }
  if (known != nullptr) {
    LineMath().angle(known, stride, spare);
    for (Index k = 0; k < bins_; ++k) {
      if (known[k] == 0 && known[stride + k] == 0) continue;
      phase[k] = spare[k];
      trust[k] = INT32_MAX;
    }
  }
  uint32_t* const steps = steps_.data() + kLanes;
  causal_ ? gradient_.CausalFrequencySteps(steps) : gradient_.FrequencySteps(steps);
  SweepBins(magnitude, steps, stride, trust, phase);
  std::memcpy(trust, magnitude, stride * sizeof(float));
  if (LineMath().range(magnitude, bins_).low <= quiet) {
    LineMath().random(random_key, stride, spare);
    for (Index k = 0; k < stride; ++k) {
      const uint32_t is_quiet = magnitude[k] <= quiet ? UINT32_MAX : 0;
      phase[k] = (phase[k] & ~is_quiet) | (spare[k] & is_quiet);
      trust[k] &= static_cast<int32_t>(~is_quiet);
    }
  }
  LineMath().polar(magnitude, phase, stride, spectrum);
}

void FrameIntegrator::Revise(const float* spectrum) {
  LineMath().angle(spectrum, stride_, phase_.data());
}

}  // namespace pghi
