#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/base/function_ref.h"
#include "pghi/stream.h"

namespace pghi {

struct Setup;
class Smoother;

// What a job takes a spectrogram to say about the audio, for a client to draw.
class Calibration {
 public:
  // The job must have been through DescribeInput.
  explicit Calibration(const StreamConfig& job);
  ~Calibration();
  Calibration(const Calibration&) = delete;
  Calibration& operator=(const Calibration&) = delete;

  // The middle of each bin or band in cycles per sample, or NaN for a band that sees no bin.
  const std::vector<double>& frequencies() const { return frequencies_; }
  // The sample under the middle of a frame's window.
  double TimeOf(int64_t frame) const;

  // Calls visit for each frame of the first channel, in order. A bin's amplitude is that of the
  // sine that would give it, before any pre-emphasis; a band's is that of its bins if all were
  // equal.
  void ForEachFrame(const ArrayView& frames, FunctionRef<void(std::span<const float>)> visit);

 private:
  std::unique_ptr<const Setup> setup_;
  std::unique_ptr<Smoother> smoother_;
  std::vector<double> frequencies_;
  std::vector<float> gains_;
};

}  // namespace pghi
