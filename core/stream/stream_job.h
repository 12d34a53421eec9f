#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/base/context.h"
#include "core/pipeline/quantizer.h"
#include "core/pipeline/spectral_writer.h"
#include "core/stream/stream_plan.h"
#include "core/values/array_reader.h"

namespace pghi {

// What all streams share: checking chunks, and gathering each channel's output into a Result.
// pghi::Stream documents the public methods.
class StreamJob {
 public:
  // The plan must outlive the job.
  static std::unique_ptr<StreamJob> Make(const StreamPlan& plan, const Control& control);
  virtual ~StreamJob() = default;

  const Result& PushFrames(const ArrayView& frames);
  const Result& PushAudio(const ArrayView& audio);
  const Result& Finish();
  const Report& report() const { return result_.report; }

 protected:
  StreamJob(const StreamPlan& plan, const Control& control);

  virtual Index delay() const = 0;

  // The counts of what came in are updated before these are called. `audio` has a row a channel.
  virtual void TakeFrames(const ArrayReader& frames);
  virtual void TakeAudio(const Plane& audio) = 0;
  virtual void TakeEnd(Report& report) = 0;

  // The delay of a stream that only analyses.
  Index FrameDelay() const;
  // The padding of audio that is pushed, whose end is not there yet for a circle's first frames.
  Padding InputPadding() const;

  // What has become final during this call, for each channel.
  struct Outbox {
    std::vector<float> audio;
    std::vector<float> spectra;
  };
  void PostSpectrum(Index channel, const float* spectrum);

  const StreamPlan& plan_;
  const Framing& framing_;
  Context context_;
  GaborSystem system_;
  Quantizer quantizer_;
  std::vector<Outbox> outboxes_;
  Index frames_in_ = 0;
  Index samples_in_ = 0;

 private:
  const Result& Call(FunctionRef<void()> work);
  ArrayReader OpenFrames(const ArrayView& frames) const;
  void CheckChunk(const ArrayReader& chunk, Index frames, Index samples, Index other_kind) const;
  void Deliver();

  SpectralWriter writer_;
  Plane audio_;
  Index frames_out_ = 0;
  bool open_ = true;
  Result result_;
};

std::unique_ptr<StreamJob> MakeRebuildStream(const StreamPlan& plan, const Control& control);
std::unique_ptr<StreamJob> MakeStretchStream(const StreamPlan& plan, const Control& control);

}  // namespace pghi
