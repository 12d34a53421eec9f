#include "server/calls/stream_call.h"

#include "core/jobs/job.h"
#include "proto/convert.h"
#include "server/calls/unary_call.h"

namespace pghi {
namespace {

StreamConfig ConfigOf(const StreamCall::Request& first) {
  if (!first.has_config()) Fail("config", "a stream's first message must be it; send it first");
  return FromProto<StreamConfig>(first.config());
}

bool PutArrays(const Result& result, StreamCall::Response& response) {
  PutIfPresent(result.audio, [&] { return response.mutable_audio(); });
  PutIfPresent(result.phase, [&] { return response.mutable_phase(); });
  PutIfPresent(result.coefficients, [&] { return response.mutable_coefficients(); });
  PutIfPresent(result.spectrogram, [&] { return response.mutable_spectrogram(); });
  return !result.audio.values.empty() || !result.phase.values.empty() ||
         !result.coefficients.values.empty() || !result.spectrogram.values.empty();
}

}  // namespace

StreamCall::StreamCall(const Request& first, const Limits& limits)
    : plan_(ConfigOf(first), limits) {}

Cost StreamCall::cost(const Request* chunk) const {
  Cost cost = plan_.cost();
  Index frames = 0;
  if (chunk != nullptr) {
    if (!chunk->has_frames() && !chunk->has_audio()) {
      Fail("frames", "after the configuration, every message must hold frames or audio");
    }
    const ArrayView view =
        chunk->has_frames() ? ViewOf(chunk->frames(), "frames") : ViewOf(chunk->audio(), "audio");
    const Index values =
        std::ssize(view.bytes) / std::max<Index>(1, ItemSize(view.dtype)) / plan_.channels;
    frames = chunk->has_frames()
                 ? values / plan_.setup.values.rows()
                 : static_cast<Index>(static_cast<double>(values) / plan_.input_hop());
    // The input as floats, and the spectra and samples that wait for the end of the chunk.
    const Framing& framing = plan_.setup.framing;
    cost.bytes += static_cast<double>(plan_.channels) *
                  (16 * static_cast<double>(values) +
                   static_cast<double>(frames) *
                       static_cast<double>(28 * StrideFor(framing.bins()) + 32 * framing.hop()));
    cost.result_bytes +=
        OutputBytes(plan_.setup, plan_.outputs, plan_.channels, frames, frames * framing.hop());
  }
  cost.seconds *= static_cast<double>(frames + plan_.schedule.lookahead + 1);
  return cost;
}

void StreamCall::Start(const Control& control, Response& response) {
  job_ = StreamJob::Make(plan_, control);
  PutReport(job_->report(), response.mutable_report());
}

bool StreamCall::Push(const Request& chunk, Response& response) {
  return PutArrays(chunk.has_frames() ? job_->PushFrames(ViewOf(chunk.frames(), "frames"))
                                      : job_->PushAudio(ViewOf(chunk.audio(), "audio")),
                   response);
}

void StreamCall::Finish(Response& response) {
  PutArrays(job_->Finish(), response);
  PutReport(job_->report(), response.mutable_report());
}

}  // namespace pghi
