#pragma once

#include <memory>
#include <span>
#include <vector>

struct soxr;

namespace pghi {

// Resamples one channel piece by piece, through libsoxr.
class Resampler {
 public:
  // `ratio` is input samples for each output sample. A ratio of 1 only copies.
  explicit Resampler(double ratio);

  // Appends what is ready to `out`.
  void Push(std::span<const float> samples, std::vector<float>& out);

  // Input samples that it holds back, at most.
  static constexpr double kLongestDelay = 8192;

 private:
  std::unique_ptr<soxr, void (*)(soxr*)> state_;
};

}  // namespace pghi
