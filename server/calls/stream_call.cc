#include "server/calls/stream_call.h"

#include "config/model_config.h"
#include "proto/convert.h"
#include "server/calls/unary_call.h"

namespace pghi {
namespace {

StreamConfig ConfigOf(const StreamCall::Request& first, Warnings& warnings) {
  if (!first.has_config()) Fail("config", "a stream's first message must be it; send it first");
  auto config = FromProto<StreamConfig>(first.config());
  if (const std::string& text = first.config().config(); !text.empty())
    ApplyModelConfig(text, TakesAudio(config), config.transform, config.values, warnings);
  return config;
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
    : plan_(ConfigOf(first, config_warnings_), limits) {
  plan_.setup.warnings.insert(plan_.setup.warnings.begin(), config_warnings_.begin(),
                              config_warnings_.end());
}

Cost StreamCall::opening_cost() const {
  const Index frames = plan_.solver.schedule.lookahead + 1;
  const Index steps = plan_.audio == true ? std::llround(Real(frames) * plan_.input_hop()) : frames;
  const Step step = {0, std::min(steps, plan_.config.input_length.value_or(steps)), false};
  return {Pipeline::Price(plan_, step, plan_.channels, 1).bytes};
}

void StreamCall::Start(const Control& control, Response& response) {
  // A stream keeps one thread: it outlives the moment at which others were idle.
  pipeline_.emplace(plan_, Control{1, control.cancelled});
  PutReport(pipeline_->report(), response.mutable_report());
}

Cost StreamCall::Open(const Request& chunk) {
  if (!chunk.has_frames() && !chunk.has_audio())
    Fail("frames", "after the configuration, every message must hold frames or audio");
  view_ = chunk.has_frames() ? ViewOf(chunk.frames(), "frames") : ViewOf(chunk.audio(), "audio");
  return pipeline_->Price(&chunk_.emplace(pipeline_->Open(view_, chunk.has_audio())));
}

bool StreamCall::Push(Response& response) { return PutArrays(pipeline_->Push(*chunk_), response); }

void StreamCall::Finish(Response& response) {
  PutArrays(pipeline_->Finish(), response);
  PutReport(pipeline_->report(), response.mutable_report());
}

}  // namespace pghi
