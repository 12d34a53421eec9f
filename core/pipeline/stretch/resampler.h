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

  // Appends what is ready to `out`.
  void Push(std::span<const float> samples, SlidingBuffer& out);

  // Input samples that it holds back, at most.
  static constexpr double kLongestDelay = 8192;

 private:
  std::unique_ptr<soxr, void (*)(soxr*)> state_;
};

}  // namespace pghi
