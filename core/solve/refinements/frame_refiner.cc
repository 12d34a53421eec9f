#include "core/solve/refinements/frame_refiner.h"

#include "core/gabor/edges.h"

namespace pghi {

Index UsualLookahead(Index window_length, Index fft_size, Index hop) {
  return CeilDiv(std::min(window_length, fft_size), hop) - 1;
}

FrameRefiner::FrameRefiner(const GaborSystem& system, Index lookahead, float most_own_gain)
    : system_(system),
      fft_(system),
      windows_(lookahead + 2, system.span),
      own_gains_(lookahead + 2),
      held_(lookahead + 1, system.bins) {
  constexpr double kLeastShare = 1e-3;
  const Coverage coverage(system);
  const Index past = system.overlap();
  const auto share = [&](Index t, Index frames) {
    return std::max(0.0, coverage.At(past * system.hop + t, past + frames));
  };
  for (Index t = 0; t < system.span; ++t) {
    // Dividing by the share that is there gives back the whole window (Gnann and Spiertz, 2008).
    for (Index later = 0; later <= lookahead; ++later) {
      const auto value =
          static_cast<float>(system.analysis[t] / (share(t, later + 1) + kLeastShare));
      windows_[later][t] = value;
      own_gains_[later] += value * system.synthesis[t];
    }
    // The earlier frames fade out, so their mirror image makes the product symmetric.
    windows_[lookahead + 1][t] = static_cast<float>(share(2 * system.origin - t, 0));
  }
  for (float& gain : own_gains_) gain = std::min(gain, most_own_gain);
}

Cost FrameRefiner::Price(const Workload& work, double visits) {
  const double windows = (work.frames + 1) * (work.span + 2 * kLanes);
  return FrameFft::Price(work.system) +
         Cost{
             4 * windows + 8 * work.cells() + SlidingBuffer::Bytes(work.samples()) + 16 * work.span,
             20 * windows + visits * work.iterations *
                                (2 * work.transform + work.projection + 2 * work.stride)};
}

void FrameRefiner::Push(const float* spectrum) {
  float* const slot = held_[end_ % held_.frames()];
  signal_.ExtendWithZeros(end_ * system_.hop + system_.span);
  newest_is_blank_ = spectrum == nullptr;
  if (newest_is_blank_) {
    std::fill_n(slot, held_.line_size(), 0.0F);
  } else {
    std::copy_n(spectrum, held_.line_size(), slot);
    fft_.SynthesizeAdd(slot, signal_.at(end_ * system_.hop));
  }
  ++end_;
}

void FrameRefiner::Refine(Index passes, FunctionRef<void(Index, float*, float*)> constrain) {
  float* const fresh = fft_.spectrum();
  const Index size = held_.line_size();
  for (Index pass = 0; pass < passes; ++pass) {
    for (Index frame = end_ - 1; frame >= begin_; --frame) {
      const Index window = newest_is_blank_ ? held_.frames() : end_ - 1 - frame;
      newest_is_blank_ = false;
      float* const samples = signal_.at(frame * system_.hop);
      fft_.Analyze(samples, fresh, 1, windows_[window]);
      float* const held = held_[frame % held_.frames()];
      // Le Roux's modified update: a coefficient's echo of itself only holds it back.
      const float own_gain = own_gains_[window];
      for (Index i = 0; i < size; ++i) fresh[i] -= own_gain * held[i];
      constrain(frame, fresh, fft_.lines());
      for (Index i = 0; i < size; ++i) {
        const float value = fresh[i];
        fresh[i] = value - held[i];
        held[i] = value;
      }
      fft_.SynthesizeAdd(fresh, samples);
    }
  }
}

const float* FrameRefiner::Pop() {
  signal_.DropBefore((begin_ + 1) * system_.hop);
  return held_[begin_++ % held_.frames()];
}

}  // namespace pghi
