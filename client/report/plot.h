// The picture of `pghi invert --plot`: the input as we understood it, beside the spectrogram of
// the result. Both show the first channel, on the same axes and in the same decibels.

#pragma once

#include <string>

#include "client/report/panel.h"
#include "core/plan/calibration.h"

namespace pghi {

class Plot {
 public:
  // `plan` is the preview of the job.
  Plot(const StreamConfig& job, const Report& plan);

  // These take the input and the audio whole, or piece by piece in order. What comes after the
  // first channel has ended is passed over. They may run at once on two threads.
  void See(const ArrayView& frames);
  void Hear(const Array& audio);

  // Returns the PNG.
  std::string Finish();

 private:
  void AddHeard(const Array& frames);

  Report plan_;
  Axes axes_;
  Calibration calibration_;
  Panel input_;
  int64_t frames_seen_ = 0;
  Stream analysis_;
  Panel result_;
  int64_t samples_heard_ = 0;
  int64_t frames_heard_ = 0;
};

}  // namespace pghi
