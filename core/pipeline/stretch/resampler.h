#pragma once

#include <memory>
#include <span>

#include "core/base/cost.h"
#include "core/base/sliding_buffer.h"

struct soxr;

namespace pghi {

// Resamples one channel piece by piece, through libsoxr.
class Resampler {
 public:
  // `ratio` is input samples for each output sample. A ratio of 1 only copies.
  explicit Resampler(double ratio);

  // For this many samples of output. The bytes are libsoxr's filters and buffers.
  static Cost Price(double ratio, double samples) {
    return ratio == 1 ? Cost{} : Cost{1.5e6, 2e6 + 10 * (1 + ratio) * samples};
  }

  // Tells it what came before the first sample, so that its filter does not ring there.
  void Prime(std::span<const float> before, SlidingBuffer& out);

  // Appends what is ready to `out`.
  void Push(std::span<const float> samples, SlidingBuffer& out);

  // Input samples that it holds back, at most.
  static constexpr double kLongestDelay = 8192;

 private:
  std::unique_ptr<soxr, void (*)(soxr*)> state_;
  double ratio_;
  size_t early_ = 0;  // Samples of output that are still to come before the first.
};

}  // namespace pghi
