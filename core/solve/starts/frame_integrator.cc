#include "core/solve/starts/frame_integrator.h"

#include <bit>
#include <cstring>

#include "core/simd/line_kernels.h"
#include "core/solve/starts/slab.h"

namespace pghi {

FrameIntegrator::FrameIntegrator(const StepInput& input, bool causal)
    : system_(input.system),
      stride_(system_.stride),
      causal_(causal),
      learned_(input.tuning.steps->learned()),
      offset_is_plain_(input.tuning.offset_is_plain),
      source_(input.tuning.steps->make(input)),
      steps_(kLanes + stride_),
      spare_(stride_),
      lines_(learned_ ? kLanes + kLineCount * (stride_ + kLanes) : 0) {
  Restart();
}

Cost FrameIntegrator::Price(Workload work) {
  const StepKind& steps = *work.tuning->steps;
  const Cost edges = {4 * Real(kLineCount) * (work.stride + 2 * kLanes), 2 * work.cells()};
  work.threads = 1;
  return Cost{40 * work.stride + 2e3, 6 * work.cells()} + (steps.learned() ? edges : Cost{}) +
         steps.price(work);
}

void FrameIntegrator::Restart() {
  source_->Forget();
  phase_.Zero(stride_);
  trust_.Zero(stride_);
  std::fill_n(lines_.data(), lines_.size(), kNoLevel);
}

bool FrameIntegrator::IsOffset(const float* magnitude) const {
  constexpr float kMostChange = 0.25F;  // In nepers. That of noise is about twice as much.
  const Index lobe = std::min<Index>(std::llround(system_.lobe_bins()) + 1, system_.bins);
  return (!source_->present(2) ||
          std::abs(source_->log(1)[1] - source_->log(2)[1]) < kMostChange) &&
         LineMath().range(magnitude, lobe).high >= LineMath().range(magnitude, system_.bins).high;
}

const float* FrameIntegrator::StepLearned(const float* magnitude, uint32_t random_key) {
  source_->Find(random_key, {spare_.data(), steps_.data() + kLanes, line(kOnward), line(kUpward)});
  BasinMath().weigh(line(kLevelBefore), line(kLevel), stride_, line(kOnward));
  BasinMath().weigh(line(kLevel), line(kLevel) + 1, stride_, line(kUpward));
  const float* const onward = line(kOnward);
  int32_t* const trust = trust_.data();
  for (Index k = 0; k < stride_; ++k) trust[k] = std::max(0, std::bit_cast<int32_t>(onward[k]));
  return source_->Sharpen(magnitude, line(kSharpened));
}

void FrameIntegrator::Integrate(const float* magnitude, float quiet, uint32_t random_key,
                                const float* known, float* spectrum) {
  const Index stride = stride_;
  uint32_t* const phase = phase_.data();
  int32_t* const trust = trust_.data();
  uint32_t* const spare = spare_.data();
  uint32_t* const steps = steps_.data() + kLanes;
  if (learned_) {
    std::copy_n(line(kLevel), stride, line(kLevelBefore));
    BasinMath().mark(source_->log(1), magnitude, quiet, stride, line(kLevel));
  }
  // There is no trying both gradients here, so each frame decides for itself.
  const bool learns = learned_ && !(offset_is_plain_ && IsOffset(magnitude));
  const float* const result = learns ? StepLearned(magnitude, random_key) : magnitude;
  if (!learns) {
    source_->TimeSteps(causal_ ? 0 : 1, spare);
    causal_ ? source_->CausalFrequencySteps(steps) : source_->FrequencySteps(steps);
  }
  for (Index k = 0; k < stride; ++k) {
    phase[k] += spare[k];
    // After silence, this tiny trust lets the loudest bin lead.
    trust[k] += std::bit_cast<int32_t>(magnitude[k]) >> 16;
  }
  if (known != nullptr) {
    LineMath().angle(known, stride, spare);
    for (Index k = 0; k < system_.bins; ++k) {
      if (known[k] == 0 && known[stride + k] == 0) continue;
      phase[k] = spare[k];
      trust[k] = INT32_MAX;
    }
  }
  learns ? SweepBins(line(kUpward), line(kUpward) - 1, steps, stride, trust, phase)
         : SweepBins(magnitude, magnitude, steps, stride, trust, phase);
  std::memcpy(trust, magnitude, stride * sizeof(float));
  if (LineMath().range(magnitude, system_.bins).low <= quiet) {
    LineMath().random(random_key, stride, spare);
    for (Index k = 0; k < stride; ++k) {
      const uint32_t is_quiet = magnitude[k] <= quiet ? UINT32_MAX : 0;
      phase[k] = (phase[k] & ~is_quiet) | (spare[k] & is_quiet);
      trust[k] &= static_cast<int32_t>(~is_quiet);
    }
  }
  LineMath().polar(result, phase, stride, spectrum);
}

void FrameIntegrator::Revise(const float* spectrum) {
  LineMath().angle(spectrum, stride_, phase_.data());
}

}  // namespace pghi
